// A search on either side of its run: resolving the query, and the cache.
#include "broker/library/handlers.h"

#include "broker/library/probe.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <math.h>
#include <string.h>

// Past this many changes it is quicker to search afresh than to read them.
enum { MOST_CHANGES_TO_REFRESH = 256 };

struct cached {
    struct position position;
    struct ranking ranking;
};

SCHEMA(cached, SCHEMA_MAP, FIELD(cached, position, .schema = &position_schema),
       FIELD(cached, ranking, .schema = &ranking_schema));

struct pending {
    struct head head;
    struct ranking earlier; // that the run brings up to date
};

static enum status find_record(struct store_session *session, struct arena *arena, const char *name,
                               struct digest *record, struct error *error)
{
    struct lookup lookup;
    TRY(resolve_name(session, arena, name, &lookup, error));
    const struct extract_result *extracted = &lookup.revision.extracted;
    for (size_t i = 0; i < extracted->part_count; i++)
        if ((lookup.product ? text_equal(extracted->parts[i].product, lookup.product)
                            : extracted->part_count == 1)) {
            *record = extracted->parts[i].record;
            return STATUS_OK;
        }
    return FAIL(error, STATUS_CONFLICT, "%s holds %zu parts; pick one as FILE#PRODUCT", name,
                extracted->part_count);
}

// The whole part stays in an arena of its own, so that a search which waits holds only its probe.
static enum status resolve(struct store_session *session, struct arena *arena,
                           struct request *request, struct error *error)
{
    struct search_request *asked = request->body;
    const struct limits *limits = &session->library->settings->limits;
    struct bytes record;
    struct part part;
    asked->query.warning_count = 0;
    TRY(query_check(&asked->query, limits, error));
    if (asked->query.where) {
        struct known_keys keys;
        const struct filter *filter;
        TRY(read_keys(session, arena, &keys, error));
        TRY(filter_parse(arena, asked->query.where, &keys, &filter, error));
    }
    if (asked->name)
        TRY(find_record(session, arena, asked->name, &asked->record, error));
    TRY(blob_get(arena, &session->library->blobs, asked->record, &record, error));
    TRY(part_unpack(arena, record, &part, error));
    struct mesh mesh = {0};
    if (query_needs_mesh(&asked->query, &asked->selection)) {
        TRY(blob_get(arena, &session->library->blobs, part.mesh, &record, error));
        TRY(mesh_unpack(arena, record, &mesh, error));
    }
    struct query query = asked->query;
    TRY(query_resolve(arena, &query, &part, &mesh, &asked->selection, limits, error));
    pack_copy(&request->arena, &query_schema, &query, &asked->query);
    return STATUS_OK;
}

static bool has_hit(const struct ranking *ranking, const char *name)
{
    for (size_t i = 0; i < ranking->hit_count; i++)
        if (text_equal(ranking->hits[i].name, name))
            return true;
    return false;
}

// An older answer still holds for the parts that have not changed, unless one of its own hits has:
// what would take that one's place is not known.
static enum status can_refresh(struct store_session *session, struct arena *arena,
                               const struct cached *cached, struct position now, bool *can,
                               struct error *error)
{
    uint64_t first = cached->position.sequence, changes = now.sequence - first;
    if (first == 0 || first >= now.sequence || changes > MOST_CHANGES_TO_REFRESH)
        return STATUS_OK;
    struct log_row *rows;
    size_t count;
    TRY(session->store->backend->read_log(session->store, arena, first, changes + 1, &rows, &count,
                                          error));
    *can = count == changes + 1 && rows[0].position.mark == cached->position.mark &&
           rows[changes].position.mark == now.mark;
    for (size_t i = 1; i < count && *can; i++) {
        struct log_entry entry;
        TRY(unpack(arena, rows[i].entry, &log_entry_schema, &entry, error));
        for (size_t p = 0; p < entry.part_count; p++)
            *can &= !has_hit(&cached->ranking, entry.parts[p].name);
    }
    return STATUS_OK;
}

static void finish_reply(struct request *request)
{
    struct search_reply *reply = request->reply;
    for (size_t i = 0;
         i < BUCKET_COUNT && ((const struct search_request *)request->body)->query.histogram; i++) {
        struct bucket *bucket = ARENA_PUSH(&request->arena, reply->histogram, reply->bucket_count);
        bucket->up_to = (double)i / (BUCKET_COUNT - 1);
        EACH_IN (tally, reply->ranking.histograms, reply->ranking.histogram_count)
            bucket->parts += tally->parts[i];
    }
    reply->ranking.histogram_count = 0;
    reply->took_ms = round((clock_steady() - request->arrived) * 1e6) / 1e3;
}

static enum status conclude(struct store_session *session, struct request *request,
                            struct error *error)
{
    struct arena *arena = &request->arena;
    const struct pending *pending = request->state;
    struct search_reply *reply = request->reply;
    if (request->failure)
        return failure_raise(request->failure, error);
    TRY(unpack(arena, request->ranking, &ranking_schema, &reply->ranking, error));
    ranking_merge(arena, &reply->ranking, &pending->earlier, request->search.top);
    unsigned missing = shards_count(request->unanswered);
    reply->complete = missing == 0;
    if (reply->complete) {
        reply->ranking.searched = pending->head.parts;
        if (!request->search.alone)
            cache_put(session->library->cache, &session->cache_line, request->search.key,
                      pack(arena, &cached_schema,
                           &(struct cached){pending->head.position, reply->ranking}));
    } else {
        *ARENA_PUSH(arena, reply->errors, reply->error_count) =
            (struct failure){STATUS_UNAVAILABLE,
                             arena_format(arena,
                                          "%u of %d shards did not answer in time, so parts may be "
                                          "missing; `akin status` shows the workers",
                                          missing, SHARD_COUNT),
                             "shards"};
    }
    finish_reply(request);
    return STATUS_OK;
}

static struct digest key_of(const struct library *library, struct bytes query)
{
    struct buffer inputs = {0};
    buffer_format(&inputs, "%d %s", METHOD_VERSION, digest_text(library->id).hex);
    buffer_append(&inputs, query.data, query.size);
    struct digest key = digest_of(buffer_bytes(&inputs));
    buffer_clear(&inputs);
    return key;
}

enum status handle_search(struct store_session *session, struct request *request,
                          struct error *error)
{
    const double default_timeout = 30;
    struct arena *arena = &request->arena;
    const struct search_request *asked = request->body;
    struct search_reply *reply = request->reply;
    struct pending *pending = request->state = ARENA_NEW(arena, struct pending);
    TRY(store_session_head(session, request, &pending->head, error));
    struct arena scratch = {0};
    enum status status = resolve(session, &scratch, request, error);
    arena_clear(&scratch);
    TRY(status);
    struct position now = pending->head.position;
    *reply = (struct search_reply){.sequence = now.sequence,
                                   .warnings = asked->query.warnings,
                                   .warning_count = asked->query.warning_count};
    struct bytes query = pack(arena, &query_schema, &asked->query);
    request->search = (struct search){
        .request = request->id,
        .key = key_of(session->library, query),
        .query = query,
        .top = asked->query.top,
        .alone = asked->no_cache || asked->query.exhaustive,
        .position = now,
        .deadline = request->arrived + (asked->timeout > 0 ? asked->timeout : default_timeout)};

    struct cached cached;
    struct bytes found =
        request->search.alone
            ? (struct bytes){0}
            : cache_get(session->library->cache, &session->cache_line, arena, request->search.key);
    if (found.size && unpack(arena, found, &cached_schema, &cached, error) == STATUS_OK) {
        if (cached.position.sequence == now.sequence && cached.position.mark == now.mark) {
            reply->complete = reply->cached = true;
            reply->ranking = cached.ranking;
            finish_reply(request);
            return STATUS_OK;
        }
        // A histogram counts the parts that have gone, too.
        if (!asked->query.histogram)
            TRY(can_refresh(session, arena, &cached, now, &request->refreshed, error));
        if (request->refreshed) {
            request->search.since = cached.position.sequence;
            pending->earlier = (struct ranking){.hits = cached.ranking.hits,
                                                .hit_count = cached.ranking.hit_count};
        }
    }
    request->need = NEED_SEARCH;
    request->resume = conclude;
    return STATUS_OK;
}
