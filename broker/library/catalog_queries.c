#include "broker/library/catalog_queries.h"

#include "broker/library/filters.h"
#include "common/codec/pack.h"

enum status catalog_query_begin(struct store_session *session, struct request *request,
                                const char *prefix, const char *where,
                                struct pending_catalog_query *pending, struct error *error)
{
    *pending = (struct pending_catalog_query){
        .scope = {.folders = request->caller.folders, .prefix = prefix, .where = where}};
    TRY(request_read_head(session, request, &pending->head, error));
    if (!where)
        return STATUS_OK;

    struct resolved_filter resolved;
    TRY(filter_resolve(session, &request->arena, request->caller.folders, where, &resolved, error));
    pending->scope.filter_context = resolved.context;
    pending->warnings = resolved.warnings;
    pending->warning_count = resolved.warning_count;
    return STATUS_OK;
}

// Equal queries share a run, as equal searches do. The folders are part of what has to be equal.
void catalog_query_ask(struct request *request, const struct pending_catalog_query *pending,
                       enum catalog_kind kind, struct bytes question, double timeout,
                       handler *next_handler)
{
    struct catalog_query query = {.kind = kind, .scope = pending->scope, .question = question};
    struct bytes packed = pack(&request->arena, &catalog_query_schema, &query);
    request->search = (struct search){
        .request_id = request->id,
        .key = digest_of(packed),
        .query = packed,
        .is_catalog_query = true,
        .position = pending->head.position,
        .deadline = request_deadline(request, timeout),
    };
    request_wait_for(request, NEED_SEARCH, next_handler);
}

enum status catalog_query_answers(const struct request *request, struct catalog_answers *answers,
                                  struct error *error)
{
    if (request->search_failure)
        return failure_raise(request->search_failure, error);
    EACH_IN (answer, request->answers.items, request->answers.count)
        if (answer->size == 0)
            return FAIL(error, STATUS_UNSUPPORTED,
                        "a worker can't answer queries of the catalog; it has to be upgraded");
    *answers = request->answers;
    return STATUS_OK;
}
