// What the handlers of all kinds of catalog query share. A handler begins the query, asks the
// workers once or several times, and merges their answers:
//
//     TRY(catalog_query_begin(session, request, prefix, where, &state->pending, error));
//     catalog_query_ask(request, &state->pending, CATALOG_LISTING, question, timeout, finish);
//     return STATUS_OK;
#pragma once

#include "broker/library/request.h"
#include "common/model/catalog_query.h"

struct pending_catalog_query {
    struct head head; // the state of the library that every round is asked for
    struct catalog_scope scope;
    const char **warnings; // of the filter
    size_t warning_count;
};

// Reads the state of the library, checks the filter, and confines the scope to the caller's
// folders. The prefix and the filter may be NULL.
enum status catalog_query_begin(struct store_session *session, struct request *request,
                                const char *prefix, const char *where,
                                struct pending_catalog_query *pending, struct error *error);

// Has the packed question put to the workers once the handler has returned. The timeout is in
// seconds from the request's arrival, or 0 for the usual one.
void catalog_query_ask(struct request *request, const struct pending_catalog_query *pending,
                       enum catalog_kind kind, struct bytes question, double timeout,
                       handler *next_handler);

// For that next handler. It fails if a worker has. The shards that no answer covers are the
// request's `unanswered`.
enum status catalog_query_answers(const struct request *request, struct catalog_answers *answers,
                                  struct error *error);
