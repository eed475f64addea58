// Keeps one user's flood of requests from starving the others.
//
// A pool runs its calls in the order in which they came. So a named user gets only a few *turns* at
// each pool, and their other calls wait here, where they hold nobody up. Another user's call then
// has at most those few before it.
//
// A search gives its turn up when it goes to the core, which is fair by itself. An analysis keeps
// its turn until it ends, since the workers take those as they come.
#include "broker/loop.h"

#include <string.h>

uint64_t turns_account_of(const struct caller *caller)
{
    if (caller->identity == IDENTITY_UNCHECKED || caller->role == ROLE_WORKER)
        return 0;
    return quick_hash(caller->name, strlen(caller->name), caller->identity) | 1;
}

bool turns_is_over_quota(const struct broker *broker, const struct caller *caller)
{
    if (caller->identity != IDENTITY_USER)
        return false;

    uint64_t account = turns_account_of(caller);
    size_t count = 0;
    for (const struct call *call = TAILQ_FIRST(&broker->calls); call;
         call = TAILQ_NEXT(call, in_list))
        if (call->account == account)
            count++;
    return count >= broker->library.settings->max_user_requests;
}

static bool is_analysis(const struct call *call)
{
    return call->type == MESSAGE_ANALYSE;
}

static bool share_turns(const struct call *a, const struct call *b)
{
    return a->account == b->account && a->pool == b->pool && is_analysis(a) == is_analysis(b);
}

// Each worker has two extractors for the files that users wait for, and one user gets half of them.
static size_t count_turns(const struct broker *broker, const struct call *call)
{
    if (!is_analysis(call))
        return THREADS_PER_POOL;
    size_t workers = core_worker_count(broker->core);
    return workers > 0 ? workers : 1;
}

static void take_turn(struct broker *broker, struct call *call)
{
    call->turn = TURN_HELD;
    call_submit(broker, call);
}

void turns_submit(struct broker *broker, struct call *call)
{
    if (call->request.caller.identity != IDENTITY_USER) {
        call_submit(broker, call);
        return;
    }

    size_t held = 0;
    for (const struct call *other = TAILQ_FIRST(&broker->calls); other;
         other = TAILQ_NEXT(other, in_list))
        if (other->turn == TURN_HELD && share_turns(call, other))
            held++;
    if (held < count_turns(broker, call))
        take_turn(broker, call);
    else
        call->turn = TURN_AWAITED;
}

void turns_release(struct broker *broker, struct call *call)
{
    if (call->turn != TURN_HELD)
        return;
    call->turn = TURN_NONE;

    struct call *next = TAILQ_FIRST(&broker->calls);
    while (next && !(next->turn == TURN_AWAITED && share_turns(call, next)))
        next = TAILQ_NEXT(next, in_list);
    if (next)
        take_turn(broker, next);
}
