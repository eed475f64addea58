#include "broker/library/catalog_rounds.h"

#include "common/base/clock.h"
#include "common/codec/pack.h"

// Raise it with any change to what a cache file holds, or to how copies and families are found.
enum { CACHE_FILE_VERSION = 1 };

enum status catalog_rounds_begin(struct store_session *session, struct request *request,
                                 const char *prefix, const char *where, double timeout,
                                 struct catalog_rounds *rounds, struct error *error)
{
    *rounds = (struct catalog_rounds){.timeout = timeout};
    return catalog_query_begin(session, request, prefix, where, &rounds->query, error);
}

static void set_terms(struct request *request, const struct catalog_rounds *rounds)
{
    double waited = clock_steady() - request->arrived_at;
    request->search.deadline = request_deadline(request, rounds->timeout) + waited;
    request->search.left_out = rounds->missing;
    request->search.fresh = true;
}

void catalog_rounds_ask(struct request *request, const struct catalog_rounds *rounds,
                        enum asked_parts parts, enum catalog_kind kind, struct bytes question,
                        handler *next_handler)
{
    struct pending_catalog_query query = rounds->query;
    if (parts == WHOLE_LIBRARY)
        query.scope = (struct catalog_scope){0};
    catalog_query_ask(request, &query, kind, question, rounds->timeout, next_handler);
    set_terms(request, rounds);
}

void catalog_rounds_search(struct request *request, const struct catalog_rounds *rounds,
                           struct arena *arena, const struct query *query, handler *next_handler)
{
    request->search = (struct search){.request_id = request->id,
                                      .query = pack(arena, &query_schema, query),
                                      .top = query->top,
                                      .position = rounds->query.head.position};
    set_terms(request, rounds);
    request_wait_for(request, NEED_SEARCH, next_handler);
}

enum status catalog_rounds_end_round(const struct request *request, struct catalog_rounds *rounds,
                                     struct error *error)
{
    struct catalog_answers answers;
    rounds->missing = shards_union(rounds->missing, request->unanswered);
    return catalog_query_answers(request, &answers, error);
}

struct reply_coverage catalog_rounds_coverage(struct request *request,
                                              const struct catalog_rounds *rounds,
                                              uint64_t searched)
{
    struct arena *arena = &request->arena;
    struct reply_coverage coverage = {.complete = catalog_rounds_are_complete(rounds),
                                      .searched = searched};
    EACH_IN (warning, rounds->query.warnings, rounds->query.warning_count)
        *ARENA_PUSH(arena, coverage.warnings, coverage.warning_count) = *warning;
    request->unanswered = rounds->missing;
    if (!coverage.complete)
        *ARENA_PUSH(arena, coverage.errors, coverage.error_count) = request_missing_shards(request);
    return coverage;
}

struct cache_key library_cache_key(const struct library *library, const char *kind,
                                   const struct catalog_scope *scope)
{
    struct buffer inputs = {0};
    buffer_format(&inputs, "%d %d %s %s\n", CACHE_FILE_VERSION, METHOD_VERSION,
                  digest_text(library->id).hex, kind);
    if (scope)
        pack_into(&inputs, &catalog_query_schema, &(struct catalog_query){.scope = *scope});
    struct cache_key key = {.digest = digest_of(buffer_bytes(&inputs)),
                            .is_for_scope = scope != NULL};
    buffer_clear(&inputs);
    return key;
}

static const char *cache_folder_in(struct arena *arena, const char *blob_folder,
                                   struct cache_key key)
{
    return arena_format(arena, "%s/cache/%s", blob_folder, key.is_for_scope ? "scopes" : "library");
}

bool library_cache_open(const struct library *library, struct cache_key key,
                        struct cache_file *file)
{
    const struct blobs *blobs = &library->blobs;
    struct arena arena = {0};
    bool is_found = cache_file_open(cache_folder_in(&arena, blobs->folder, key), key.digest, file);
    if (!is_found && blobs->read_only_folder)
        is_found = cache_file_open(cache_folder_in(&arena, blobs->read_only_folder, key),
                                   key.digest, file);
    arena_clear(&arena);
    return is_found;
}

void library_cache_put(const struct library *library, struct cache_key key, struct bytes content)
{
    struct arena arena = {0};
    cache_file_put(cache_folder_in(&arena, library->blobs.folder, key), key.digest, content);
    arena_clear(&arena);
}
