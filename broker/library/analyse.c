// Analyses a file for a user who is waiting, such as the query of a search. The results go into
// blobs, but the file does not enter the catalog.
#include "broker/library/handlers.h"

#include "broker/library/extract_memo.h"

static enum status finish_analysis(struct store_session *session, struct request *request,
                                   struct error *error)
{
    const struct extract_reply *extracted = request->extract_reply;
    if (!extracted)
        return FAIL(error, STATUS_UNAVAILABLE,
                    "no worker could read the file; is an akin-worker running?");
    if (extracted->failure)
        return failure_raise(extracted->failure, error);

    extract_memo_put(session->library, &request->extract_job, &extracted->result);
    struct extract_result *reply = request->reply;
    *reply = extracted->result;
    return STATUS_OK;
}

enum status handle_analyse(struct store_session *session, struct request *request,
                           struct error *error)
{
    // The client says what to extract, but the limits and the urgency are the broker's to set.
    const struct extract_job *asked = request->body;
    struct extract_job *job = &request->extract_job;
    *job = *asked;
    job->limits = session->library->settings->limits;
    job->urgent = true;
    TRY(source_check(&job->source, &job->limits, error));

    if (!extract_memo_get(session->library, &request->arena, job, request->reply))
        request_wait_for(request, NEED_EXTRACTION, finish_analysis);
    return STATUS_OK;
}
