// The background task that a broker runs several times a second. It keeps the claims of its running
// jobs from lapsing, looks for jobs that it has not been told of, and keeps a reindex going.
#include "broker/library/handlers.h"

#include "broker/library/reindex.h"

enum status run_maintenance(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct ticket_list *claims = request->body;
    EACH_IN (ticket, claims->tickets, claims->ticket_count)
        TRY(store_renew_claim(session->store, *ticket, error));

    // Other brokers queue jobs too, and leave claims behind when they die.
    struct head head;
    TRY(request_read_head(session, request, &head, error));
    request->jobs_may_wait = head.jobs > claims->ticket_count;

    return reindex_continue(session, request, head.jobs, error);
}
