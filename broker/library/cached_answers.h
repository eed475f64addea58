// Keeps the answers of complete searches in the cache, each with the position in the change log
// that it holds for. A change to the library therefore invalidates nothing: an answer for another
// position is just not returned as it is.
//
// An older answer can often be refreshed. A score depends only on the query and the part, so if
// none of the answer's hits has changed, the best hits now are among those hits and the parts that
// have come since. Only the latter then have to be scored.
#pragma once

#include "broker/library/store_session.h"
#include "common/model/ranking.h"

struct cached_answer {
    struct log_position position;
    struct ranking ranking;
};

// Gives the key of a packed query. It also covers the library and the version of the scoring. The
// query has its user's folders, so only users with the same folders share an answer.
struct digest cached_answer_key(const struct library *library, struct bytes query);

// Gives false if the cache has no answer that can be read.
bool cached_answer_get(struct store_session *session, struct arena *arena, struct digest key,
                       struct cached_answer *answer);
void cached_answer_put(struct store_session *session, struct arena *arena, struct digest key,
                       const struct cached_answer *answer);

bool cached_answer_is_current(const struct cached_answer *answer, struct log_position now);

// Reads the change log from the answer's position up to `now`, to tell whether it can be refreshed.
enum status cached_answer_can_refresh(struct store_session *session, struct arena *arena,
                                      const struct cached_answer *answer, struct log_position now,
                                      bool *can_refresh, struct error *error);
