#include "broker/library/request.h"

#include "common/base/clock.h"

#include <assert.h>

// The seconds between two looks at whether the loop has heard of the client.
static const double doubt_check_interval = 0.01;

// The seconds that the workers may take where a request does not say.
static const double default_timeout = 30;

void request_wait_for(struct request *request, enum need need, handler *next_handler)
{
    assert(need != NEED_NOTHING && request->need == NEED_NOTHING);
    request->need = need;
    request->next_handler = next_handler;
}

void request_set_state(struct request *request, void *state, void (*release_state)(void *state))
{
    request->state = state;
    request->release_state = release_state;
}

void request_clear(struct request *request)
{
    if (request->release_state)
        request->release_state(request->state);
    arena_clear(&request->answer_arena);
    arena_clear(&request->arena);
}

double request_deadline(const struct request *request, double timeout)
{
    return request->arrived_at + (timeout > 0 ? timeout : default_timeout);
}

struct failure request_missing_shards(struct request *request)
{
    const char *message = arena_format(&request->arena,
                                       "%u of %d shards did not answer in time, so parts may be "
                                       "missing; `akin status` shows the workers",
                                       shards_count(request->unanswered), SHARD_COUNT);
    return (struct failure){.code = STATUS_UNAVAILABLE, .message = message, .subject = "shards"};
}

enum status request_read_head(struct store_session *session, struct request *request,
                              struct head *head, struct error *error)
{
    TRY(store_read_head(session->store, head, error));
    request->position = head->position;
    return STATUS_OK;
}

// broker/presence.c gives the reason.
static enum status make_sure_of_client(const struct request *request, struct error *error)
{
    while (request->in_doubt_from > 0 && clock_steady() >= request->in_doubt_from) {
        if (request->abandoned)
            return FAIL(error, STATUS_TIMEOUT, "a change was not made, since its client has gone");
        clock_sleep(doubt_check_interval);
    }
    return STATUS_OK;
}

enum status request_commit(struct store_session *session, struct request *request,
                           const struct transaction *transaction, struct head *head,
                           struct error *error)
{
    TRY(make_sure_of_client(request, error));

    struct head new_head;
    TRY(store_commit(session->store, transaction, &new_head, error));
    request->position = new_head.position;
    if (transaction->job_count > 0)
        request->jobs_may_wait = true;
    if (head)
        *head = new_head;
    return STATUS_OK;
}

enum status request_commit_unless_changed(struct store_session *session, struct request *request,
                                          const struct transaction *transaction,
                                          struct error *error)
{
    enum status status = request_commit(session, request, transaction, NULL, error);
    return status == STATUS_CONFLICT ? STATUS_OK : status;
}

enum status request_retry_on_conflict(struct store_session *session, struct request *request,
                                      handler *attempt, struct error *error)
{
    enum status status = attempt(session, request, error);
    while (status == STATUS_CONFLICT)
        status = attempt(session, request, error);
    return status;
}
