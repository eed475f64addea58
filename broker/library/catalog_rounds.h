// A catalog query that goes to the workers many times, and keeps what it has worked out in cache
// files. Each round has a timeout of its own, since their number grows with the library. A shard
// that fails to answer one round is left out of the later ones, so it is waited for only once.
#pragma once

#include "broker/library/catalog_queries.h"
#include "common/base/cache_file.h"
#include "common/protocol/duplicate_messages.h"

struct catalog_rounds {
    struct pending_catalog_query query;
    double timeout; // in seconds, or 0 for the usual one
    struct shards missing;
};

enum status catalog_rounds_begin(struct store_session *session, struct request *request,
                                 const char *prefix, const char *where, double timeout,
                                 struct catalog_rounds *rounds, struct error *error);

enum asked_parts { WHOLE_LIBRARY, PARTS_IN_SCOPE };

// A round is a packed question, or else a search that has been resolved. The search is packed into
// the arena, which has to last until the next handler runs.
void catalog_rounds_ask(struct request *request, const struct catalog_rounds *rounds,
                        enum asked_parts parts, enum catalog_kind kind, struct bytes question,
                        handler *next_handler);
void catalog_rounds_search(struct request *request, const struct catalog_rounds *rounds,
                           struct arena *arena, const struct query *query, handler *next_handler);

// For that next handler. The request then has the round's `answers` or its `ranking`.
enum status catalog_rounds_end_round(const struct request *request, struct catalog_rounds *rounds,
                                     struct error *error);

static inline bool catalog_rounds_are_complete(const struct catalog_rounds *rounds)
{
    return shards_count(rounds->missing) == 0;
}

// What the reply says of the rounds so far.
struct reply_coverage catalog_rounds_coverage(struct request *request,
                                              const struct catalog_rounds *rounds,
                                              uint64_t searched);

// A library's cache files lie in its blob folder, so all its brokers share them. Those for scopes
// come in any number, and are kept apart so that they can't crowd out those for the whole library.
struct cache_key {
    struct digest digest;
    bool is_for_scope;
};

// A key is made of some words for the kind of file, and of the scope that it is for, or NULL.
struct cache_key library_cache_key(const struct library *library, const char *kind,
                                   const struct catalog_scope *scope);
bool library_cache_open(const struct library *library, struct cache_key key,
                        struct cache_file *file);
void library_cache_put(const struct library *library, struct cache_key key, struct bytes content);
