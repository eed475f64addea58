#include "broker/library/housekeeping.h"

#include "broker/library/audit.h"
#include "broker/library/compaction.h"
#include "broker/library/folder_indexes.h"
#include "broker/library/handlers.h"
#include "broker/library/holders.h"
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

// A broker that knows its callers will need the index, if only for the names in the audit log.
static enum status build_holders_if_needed(struct store_session *session, struct arena *arena,
                                           struct error *error)
{
    const struct settings *settings = session->library->settings;
    bool is_needed;
    if (settings->users || settings->tokens || settings->allow)
        is_needed = folder_indexes_turn_on(session, arena);
    else
        TRY(folder_indexes_are_on(session, arena, &is_needed, error));
    return is_needed ? holders_continue(session, error) : STATUS_OK;
}

enum status housekeeping_trim_now(struct store_session *session, struct request *request,
                                  struct error *error)
{
    TRY(outcomes_expire(session, request, error));
    TRY(audit_expire(session, &request->arena, error));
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
    TRY(audit_expire(session, &request->arena, error));
    TRY(build_holders_if_needed(session, &request->arena, error));

    // This also waits until the broker has heard its workers, and knows how far they have got.
    if (!request->cluster.is_upgraded)
        return STATUS_OK;
    TRY(raise_format(session, request, error));
    return compaction_run_if_due(session, request, error);
}
