#include "broker/library/cached_answers.h"

#include "common/codec/pack.h"
#include "common/model/catalog.h"
#include "common/model/query.h"

// An answer that is more entries of the log behind than this is not refreshed. Reading them would
// take ever longer, and it is ever more likely that one of its hits has changed.
enum { MOST_CHANGES_TO_REFRESH = 256 };

SCHEMA(cached_answer, SCHEMA_MAP, FIELD(cached_answer, position, .schema = &log_position_schema),
       FIELD(cached_answer, ranking, .schema = &ranking_schema));

struct digest cached_answer_key(const struct library *library, struct bytes query)
{
    struct buffer inputs = {0};
    buffer_format(&inputs, "%d %s", METHOD_VERSION, digest_text(library->id).hex);
    buffer_append(&inputs, query.data, query.size);
    struct digest key = digest_of(buffer_bytes(&inputs));
    buffer_clear(&inputs);
    return key;
}

bool cached_answer_get(struct store_session *session, struct arena *arena, struct digest key,
                       struct cached_answer *answer)
{
    struct bytes packed =
        cache_get(session->library->cache, &session->cache_connection, arena, key);
    struct error ignored;
    return packed.size > 0 &&
           unpack(arena, packed, &cached_answer_schema, answer, &ignored) == STATUS_OK;
}

void cached_answer_put(struct store_session *session, struct arena *arena, struct digest key,
                       const struct cached_answer *answer)
{
    struct bytes packed = pack(arena, &cached_answer_schema, answer);
    cache_put(session->library->cache, &session->cache_connection, key, packed);
}

bool cached_answer_is_current(const struct cached_answer *answer, struct log_position now)
{
    return answer->position.sequence == now.sequence && answer->position.mark == now.mark;
}

// Tells whether an entry of the log replaces or removes one of the ranking's hits.
static bool changes_a_hit(const struct log_entry *entry, const struct ranking *ranking)
{
    EACH_IN (part, entry->parts, entry->part_count)
        EACH_IN (hit, ranking->hits, ranking->hit_count)
            if (text_equal(hit->name, part->name))
                return true;
    return false;
}

enum status cached_answer_can_refresh(struct store_session *session, struct arena *arena,
                                      const struct cached_answer *answer, struct log_position now,
                                      bool *can_refresh, struct error *error)
{
    *can_refresh = false;
    struct log_position then = answer->position;
    if (then.sequence == 0 || then.sequence >= now.sequence)
        return STATUS_OK;
    uint64_t changes = now.sequence - then.sequence;
    if (changes > MOST_CHANGES_TO_REFRESH)
        return STATUS_OK;

    // The marks at both ends show that the log leads from then to now, and has not been rewound.
    struct log_row *rows;
    size_t count;
    TRY(store_read_log(session->store, arena, then.sequence, changes + 1, &rows, &count, error));
    if (count != changes + 1 || rows[0].position.mark != then.mark ||
        rows[changes].position.mark != now.mark)
        return STATUS_OK;

    // If a hit has changed, it is not known which of the older parts would take its place.
    for (size_t i = 1; i < count; i++) {
        struct log_entry entry;
        TRY(unpack(arena, rows[i].entry, &log_entry_schema, &entry, error));
        if (changes_a_hit(&entry, &answer->ranking))
            return STATUS_OK;
    }
    *can_refresh = true;
    return STATUS_OK;
}
