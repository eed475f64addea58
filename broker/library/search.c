// What the broker does for a search before and after the workers run it. Before, it makes the query
// from the user's part and options, and looks in the cache. After, it makes the reply, and caches
// it if all shards have answered.
#include "broker/library/handlers.h"

#include "broker/library/blob_rights.h"
#include "broker/library/cached_answers.h"
#include "broker/library/filters.h"
#include "broker/library/names.h"
#include "broker/library/probe.h"
#include "broker/library/query_part.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <inttypes.h>
#include <math.h>

static const double microseconds_per_second = 1e6;
static const double microseconds_per_millisecond = 1e3;

// The request's state while the workers search.
struct pending_search {
    struct head head;           // the state of the library that is searched
    struct ranking cached_hits; // those of an answer that is being refreshed, or else none
};

// Finds the record of the one part that a name stands for.
static enum status find_record(struct store_session *session, struct request *request,
                               struct arena *arena, const char *name, struct digest *record,
                               struct error *error)
{
    struct lookup lookup;
    TRY(names_look_up(session, request, arena, &(struct name_request){.name = name}, &lookup,
                      error));

    const struct extract_result *extracted = &lookup.revision.extracted;
    EACH_IN (part, extracted->parts, extracted->part_count) {
        bool is_named = lookup.product && text_equal(part->product, lookup.product);
        bool is_only_part = !lookup.product && extracted->part_count == 1;
        if (is_named || is_only_part) {
            *record = part->record;
            return STATUS_OK;
        }
    }
    return FAIL(error, STATUS_CONFLICT, "%s holds %zu parts; pick one as FILE#PRODUCT", name,
                extracted->part_count);
}

// Gives the query what the workers need to read its filter, and the filter's warnings.
static enum status resolve_filter(struct store_session *session, struct arena *arena,
                                  struct query *query, struct error *error)
{
    query->filter_context = NULL;
    if (!query->where)
        return STATUS_OK;

    struct resolved_filter *resolved = ARENA_NEW(arena, struct resolved_filter);
    TRY(filter_resolve(session, arena, query->folders, query->where, resolved, error));
    query->filter_context = &resolved->context;
    EACH_IN (warning, resolved->warnings, resolved->warning_count)
        *ARENA_PUSH(arena, query->warnings, query->warning_count) = *warning;
    return STATUS_OK;
}

static enum status read_blob(const struct store_session *session, struct arena *arena,
                             struct digest blob, struct bytes *content, struct error *error)
{
    enum status status = blob_get(arena, &session->library->blobs, blob, content, error);
    return status == STATUS_NOT_FOUND ? blob_is_missing(blob, error) : status;
}

// Reads the query's part, which the request gives either by name or by its record.
static enum status read_part(struct store_session *session, struct request *request,
                             struct arena *arena, struct part *part, struct error *error)
{
    const struct search_request *asked = request->body;
    struct digest record = asked->record;
    if (asked->name)
        TRY(find_record(session, request, arena, asked->name, &record, error));
    else
        TRY(blob_rights_check_use(session, request, record, error));

    struct bytes packed;
    TRY(read_blob(session, arena, record, &packed, error));
    return query_part_unpack(arena, packed, asked->query.kind, &asked->selection, part, error);
}

// A user can upload a record, which may name any mesh.
static enum status read_mesh(struct store_session *session, struct request *request,
                             struct arena *arena, const struct part *part, struct mesh *mesh,
                             struct error *error)
{
    struct bytes packed;
    TRY(blob_rights_check_use(session, request, part->mesh, error));
    TRY(read_blob(session, arena, part->mesh, &packed, error));
    return mesh_unpack(arena, packed, mesh, error);
}

// Makes the query that the workers get. It may point into the part, which is read into the arena.
static enum status make_query(struct store_session *session, struct request *request,
                              struct arena *arena, struct query *query, struct error *error)
{
    const struct search_request *asked = request->body;
    const struct limits *limits = &session->library->settings->limits;
    *query = asked->query;
    query->warning_count = 0; // Warnings and folders are the broker's to give.
    query->folders = request->caller.folders;
    TRY(query_check(query, limits, error));
    TRY(resolve_filter(session, arena, query, error));

    struct part part;
    struct mesh mesh = {0};
    TRY(read_part(session, request, arena, &part, error));
    if (query_needs_mesh(query, &part, &asked->selection))
        TRY(read_mesh(session, request, arena, &part, &mesh, error));
    return query_resolve(arena, query, &part, &mesh, &asked->selection, limits, error);
}

// Replaces the query in the request's body with the one for the workers. The whole part is read
// into an arena of its own, so that a search which has to wait holds only its probe.
static enum status resolve_request(struct store_session *session, struct request *request,
                                   struct error *error)
{
    struct search_request *asked = request->body;
    struct arena scratch = {0};
    struct query query;
    enum status status = make_query(session, request, &scratch, &query, error);
    if (status == STATUS_OK)
        pack_copy(&request->arena, &query_schema, &query, &asked->query);
    arena_clear(&scratch);
    return status;
}

// Adds up the shards' histograms of scores into the one that the user sees.
static void sum_histograms(struct arena *arena, struct search_reply *reply)
{
    for (size_t i = 0; i < BUCKET_COUNT; i++) {
        struct bucket *bucket = ARENA_PUSH(arena, reply->histogram, reply->bucket_count);
        bucket->up_to = (double)i / (BUCKET_COUNT - 1);
        EACH_IN (of_shard, reply->ranking.histograms, reply->ranking.histogram_count)
            bucket->parts += of_shard->parts[i];
    }
}

// Tells of the parts that have not been analysed again since an upgrade.
static void report_outdated_parts(struct arena *arena, struct search_reply *reply)
{
    EACH_IN (shard, reply->ranking.outdated_shards, reply->ranking.outdated_shard_count)
        reply->outdated += shard->parts;
    reply->ranking.outdated_shard_count = 0;
    if (reply->outdated == 0)
        return;

    // The list is the query's, and so is not added to in place.
    const char **warnings = ARENA_ARRAY(arena, const char *, reply->warning_count + 1);
    for (size_t i = 0; i < reply->warning_count; i++)
        warnings[i] = reply->warnings[i];
    warnings[reply->warning_count++] =
        arena_format(arena,
                     "an earlier akin analysed %" PRIu64 " of the parts, which are scored by the "
                     "less that it knew of them; `akin reindex` analyses them again",
                     reply->outdated);
    reply->warnings = warnings;
}

// Completes a reply that has its ranking.
static void finish_reply(struct request *request)
{
    const struct search_request *asked = request->body;
    struct search_reply *reply = request->reply;
    if (asked->query.histogram)
        sum_histograms(&request->arena, reply);
    reply->ranking.histogram_count = 0;
    report_outdated_parts(&request->arena, reply);

    double took = clock_steady() - request->arrived_at;
    reply->took_ms = round(took * microseconds_per_second) / microseconds_per_millisecond;
}

// Sets how many parts were searched in the folders. A worker that does not know of folders has
// searched all others too, and has given no counts; then nothing of the ranking may be shown.
static enum status count_confined_parts(struct ranking *ranking, struct shards unanswered,
                                        struct error *error)
{
    struct shards accounted_for = unanswered;
    ranking->searched = 0;
    EACH_IN (count, ranking->confined_shards, ranking->confined_shard_count) {
        shards_add(&accounted_for, count->shard % SHARD_COUNT);
        ranking->searched += count->parts;
    }
    ranking->confined_shard_count = 0;
    if (!shards_equal(accounted_for, shards_all()))
        return FAIL(error, STATUS_UNSUPPORTED,
                    "a worker can't keep a search to your folders; it has to be upgraded");
    return STATUS_OK;
}

// Carries on once the workers have searched.
static enum status finish_search(struct store_session *session, struct request *request,
                                 struct error *error)
{
    if (request->search_failure)
        return failure_raise(request->search_failure, error);

    struct arena *arena = &request->arena;
    const struct pending_search *pending = request->state;
    struct search_reply *reply = request->reply;
    TRY(unpack(arena, request->ranking, &ranking_schema, &reply->ranking, error));
    ranking_merge(arena, &reply->ranking, &pending->cached_hits, request->search.top);

    reply->complete = shards_count(request->unanswered) == 0;
    if (!folders_are_all(request->caller.folders))
        TRY(count_confined_parts(&reply->ranking, request->unanswered, error));
    else if (reply->complete)
        reply->ranking.searched = pending->head.parts;
    if (!reply->complete)
        *ARENA_PUSH(arena, reply->errors, reply->error_count) = request_missing_shards(request);

    if (reply->complete && !request->search.fresh) {
        struct cached_answer answer = {.position = pending->head.position,
                                       .ranking = reply->ranking};
        cached_answer_put(session, arena, request->search.key, &answer);
    }
    finish_reply(request);
    return STATUS_OK;
}

// Describes the search for the core.
static struct search make_search(const struct library *library, struct request *request,
                                 struct log_position position)
{
    const struct search_request *asked = request->body;
    struct bytes query = pack(&request->arena, &query_schema, &asked->query);
    return (struct search){
        .request_id = request->id,
        .key = cached_answer_key(library, query),
        .query = query,
        .top = asked->query.top,
        .fresh = asked->no_cache || asked->query.exhaustive,
        .position = position,
        .deadline = request_deadline(request, asked->timeout),
    };
}

// Narrows the search to the parts that are newer than a cached answer, if that can be refreshed.
static enum status refresh_if_possible(struct store_session *session, struct request *request,
                                       const struct cached_answer *cached, struct error *error)
{
    // A histogram counts all parts, and what those that have gone since added to it is not known.
    const struct search_request *asked = request->body;
    if (asked->query.histogram)
        return STATUS_OK;

    TRY(cached_answer_can_refresh(session, &request->arena, cached, request->search.position,
                                  &request->refreshed, error));
    if (request->refreshed) {
        struct pending_search *pending = request->state;
        pending->cached_hits.hits = cached->ranking.hits;
        pending->cached_hits.hit_count = cached->ranking.hit_count;
        request->search.since = cached->position.sequence;
    }
    return STATUS_OK;
}

enum status handle_search(struct store_session *session, struct request *request,
                          struct error *error)
{
    struct pending_search *pending = ARENA_NEW(&request->arena, struct pending_search);
    request->state = pending;
    TRY(request_read_head(session, request, &pending->head, error));
    TRY(resolve_request(session, request, error));

    const struct search_request *asked = request->body;
    struct search_reply *reply = request->reply;
    struct log_position now = pending->head.position;
    reply->sequence = now.sequence;
    reply->warnings = asked->query.warnings;
    reply->warning_count = asked->query.warning_count;
    request->search = make_search(session->library, request, now);

    struct cached_answer cached;
    bool is_cached = !request->search.fresh &&
                     cached_answer_get(session, &request->arena, request->search.key, &cached);
    if (is_cached && cached_answer_is_current(&cached, now)) {
        reply->complete = true;
        reply->cached = true;
        reply->ranking = cached.ranking;
        finish_reply(request);
        return STATUS_OK;
    }

    if (is_cached)
        TRY(refresh_if_possible(session, request, &cached, error));
    request_wait_for(request, NEED_SEARCH, finish_search);
    bool writes_to_redis = !request->search.fresh && session->library->settings->cache;
    request->next_handler_is_quick = !writes_to_redis;
    return STATUS_OK;
}
