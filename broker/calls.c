// The life of a call: through its lane, perhaps through the core and back, to its reply.
#include "broker/loop.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <math.h>
#include <stdlib.h>

struct call *call_new(struct broker *broker, enum origin origin, enum lane lane, handler *first)
{
    struct call *call = NEW(struct call);
    call->token = ++broker->last_token;
    call->origin = origin;
    call->lane = lane;
    call->arrived = call->request.arrived = clock_steady();
    call->request.resume = first;
    TAILQ_INSERT_TAIL(&broker->calls, call, in_hand);
    broker->call_counts[origin]++;
    return call;
}

void call_destroy(struct broker *broker, struct call *call)
{
    TAILQ_REMOVE(&broker->calls, call, in_hand);
    broker->call_counts[call->origin]--;
    arena_clear(&call->request.arena);
    free(call);
}

void call_work(void *lane, unsigned thread, struct task *task)
{
    struct store_session *session = &((struct lane_state *)lane)->sessions[thread];
    struct call *call = (struct call *)task;
    call->request.need = NEED_NOTHING;
    if (call->abandoned)
        return;
    call->status = store_session_open(session, &call->error);
    if (call->status == STATUS_OK)
        call->status = call->request.resume(session, &call->request, &call->error);
}

void call_give(struct broker *broker, struct call *call)
{
    call->in_core = false;
    thread_pool_submit(broker->lanes[call->lane].pool, &call->request.task);
}

void broker_refuse(struct broker *broker, const struct peer *peer, uint64_t id,
                   const struct error *error)
{
    broker->counters.errors++;
    log_event(broker->library.log, status_is_our_fault(error->code) ? LOG_ERROR : LOG_DEBUG,
              "refused", id, "%s", error->message);
    wire_send_body(
        broker->router, peer, MESSAGE_ERROR, id,
        &(struct failure){error->code, error->message, error->subject[0] ? error->subject : NULL});
}

static void reply(struct broker *broker, struct call *call)
{
    if (call->status != STATUS_OK) {
        broker_refuse(broker, &call->peer, call->id, &call->error);
        return;
    }
    double took = clock_steady() - call->arrived;
    if (call->type == MESSAGE_SEARCH) {
        const struct search_reply *found = call->request.reply;
        broker->counters.searches++;
        broker->counters.cached += found->cached;
        broker->counters.refreshed += call->request.refreshed;
        broker->counters.incomplete += !found->complete;
        broker->counters.search_seconds += took;
    }
    log_event(broker->library.log, LOG_DEBUG, message_type_names[call->type], call->id, "%.3f ms",
              took * 1e3);
    wire_send(
        broker->router, &call->peer, MESSAGE_REPLY, call->id,
        pack(&call->request.arena, message_schemas_for(call->type).reply, call->request.reply));
}

void call_returned(struct broker *broker, struct call *call)
{
    struct request *request = &call->request;
    if (request->position.sequence)
        broker->position = request->position;
    broker->jobs_may_wait |= request->queued_jobs && call->status == STATUS_OK;
    request->queued_jobs = false;
    if (call->origin == FOR_JOB && !call->ticket) {
        broker->claiming = false;
        call->ticket = request->ticket;
    }
    if (call->status == STATUS_OK && request->need != NEED_NOTHING && !call->abandoned) {
        call->in_core = true;
        request->search.client = quick_hash(call->peer.bytes, call->peer.size, 0);
        broker->counters.extractions += request->need == NEED_EXTRACTION;
        broker_decide(broker,
                      request->need == NEED_SEARCH
                          ? (struct event){.kind = EVENT_SEARCH,
                                           .id = call->token,
                                           .search = &request->search}
                          : (struct event){.kind = EVENT_ORDER,
                                           .id = call->token,
                                           .urgent = request->order.urgent,
                                           .order = pack(&request->arena, &extract_job_schema,
                                                         &request->order)});
        return;
    }
    if (call->origin == FROM_CLIENT && !call->abandoned)
        reply(broker, call);
    else if (call->status != STATUS_OK)
        log_event(broker->library.log, LOG_ERROR, "chore_failed", call->ticket, "%s",
                  call->error.message);
    call_destroy(broker, call);
}

static void resume(struct broker *broker, const struct action *action)
{
    struct call *call = TAILQ_FIRST(&broker->calls);
    while (call && call->token != action->id)
        call = TAILQ_NEXT(call, in_hand);
    if (!call)
        return;
    struct request *request = &call->request;
    request->ranking = bytes_copy(&request->arena, action->ranking);
    request->unanswered = action->shards;
    if (action->failure)
        pack_copy(&request->arena, &failure_schema, action->failure,
                  request->failure = ARENA_NEW(&request->arena, struct failure));
    if (action->extracted)
        pack_copy(&request->arena, &extract_reply_schema, action->extracted,
                  request->extracted = ARENA_NEW(&request->arena, struct extract_reply));
    call_give(broker, call);
}

static enum delivery carry_out(struct broker *broker, const struct action *action)
{
    if (action->kind == ACTION_SEND)
        return wire_send(broker->router, &action->peer, action->type, action->id, action->body);
    if (action->kind == ACTION_ASSIGN)
        return wire_send_body(
            broker->router, &action->peer, MESSAGE_ASSIGN, 0,
            &(struct assignment){broker->library.id, action->shards, broker->position});
    if (action->kind == ACTION_JOINED || action->kind == ACTION_LEFT)
        log_event(broker->library.log, LOG_INFO,
                  action->kind == ACTION_JOINED ? "worker_joined" : "worker_left", 0, "%s",
                  action->name);
    else
        resume(broker, action);
    return DELIVERED;
}

void broker_decide(struct broker *broker, struct event event)
{
    struct arena arena = {0};
    struct actions actions = {.arena = &arena};
    event.now = clock_steady();
    core_step(broker->core, &event, &actions);
    for (size_t i = 0; i < actions.count; i++) {
        struct action action = actions.items[i];
        if (carry_out(broker, &action) == PEER_IS_GONE)
            core_step(broker->core,
                      &(struct event){.kind = EVENT_LOST, .now = event.now, .peer = &action.peer},
                      &actions);
    }
    arena_clear(&arena);
}

// Tells each client that its request is in hand, which also shows whether the client is still
// there.
void calls_remind_clients(struct broker *broker)
{
    double before = clock_steady() - 0.2;
    for (struct call *call = TAILQ_FIRST(&broker->calls); call; call = TAILQ_NEXT(call, in_hand)) {
        if (call->origin != FROM_CLIENT || call->abandoned || call->arrived > before ||
            wire_send_body(broker->router, &call->peer, MESSAGE_WAIT, call->id, NULL) !=
                PEER_IS_GONE)
            continue;
        call->abandoned = true;
        if (call->in_core) {
            broker_decide(broker, (struct event){.kind = EVENT_ABANDONED, .id = call->token});
            call_give(broker, call);
        }
    }
}

void calls_start_tasks(struct broker *broker)
{

    double now = clock_steady();
    if (!broker->runs_jobs)
        return;
    if (broker->jobs_may_wait && !broker->claiming &&
        broker->call_counts[FOR_JOB] < core_capacity(broker->core)) {
        broker->jobs_may_wait = false;
        broker->claiming = true;
        call_give(broker, call_new(broker, FOR_JOB, LANE_WRITE, run_job));
    }
    if (now >= broker->next_upkeep && !broker->call_counts[FOR_UPKEEP]) {
        broker->next_upkeep = now + fmin(0.25, broker->library.settings->lease / 4);
        struct call *upkeep = call_new(broker, FOR_UPKEEP, LANE_UPKEEP, run_upkeep);
        struct ticket_list *claims = upkeep->request.body =
            ARENA_NEW(&upkeep->request.arena, struct ticket_list);
        for (const struct call *call = TAILQ_FIRST(&broker->calls); call;
             call = TAILQ_NEXT(call, in_hand))
            if (call->ticket)
                *ARENA_PUSH(&upkeep->request.arena, claims->tickets, claims->ticket_count) =
                    call->ticket;
        call_give(broker, upkeep);
    }
    if (now >= broker->next_collection && !broker->call_counts[FOR_COLLECTION]) {
        broker->next_collection = now + COLLECTION_CHECK;
        call_give(broker, call_new(broker, FOR_COLLECTION, LANE_UPKEEP, handle_collect));
    }
}
