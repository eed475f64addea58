#include "broker/library/housekeeping.h"

#include "broker/library/compaction.h"
#include "broker/library/handlers.h"
#include "broker/library/outcomes.h"
#include "broker/library/risks.h"

// The migration from format 1. It waits until no older program is at work, since that would refuse
// the library from then on.
static enum status raise_format(struct store_session *session, struct request *request,
                                struct error *error)
{
    if (session->store->format >= STORE_FORMAT)
        return STATUS_OK;
    struct transaction transaction = {.raises_format = true};
    TRY(request_commit(session, request, &transaction, NULL, error));
    log_event(session->library->log, LOG_INFO, "upgraded", 0, "the library has format %d",
              STORE_FORMAT);
    return STATUS_OK;
}

enum status housekeeping_trim_now(struct store_session *session, struct request *request,
                                  struct error *error)
{
    TRY(outcomes_expire(session, request, error));
    if (session->store->format < STORE_FORMAT && !request->cluster.is_upgraded)
        return STATUS_OK;
    TRY(raise_format(session, request, error));
    return compaction_run_now(session, request, error);
}

enum status run_housekeeping(struct store_session *session, struct request *request,
                             struct error *error)
{
    TRY(risks_log_changes(session->store, session->library, request->body, error));
    TRY(outcomes_expire(session, request, error));

    // This also waits until the broker has heard its workers, and knows how far they have got.
    if (!request->cluster.is_upgraded)
        return STATUS_OK;
    TRY(raise_format(session, request, error));
    return compaction_run_if_due(session, request, error);
}
