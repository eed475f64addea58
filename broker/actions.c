// Drives the core: gives it the time with each event, and carries out the actions that it decides.
#include "broker/loop.h"

#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <assert.h>

// Copies the result of a search or an extract job into the call that waits for it, and resumes
// that.
static void resume_call(struct broker *broker, const struct action *action)
{
    struct call *call = call_find(broker, action->id);
    if (!call)
        return;
    assert(call->in_core);

    struct request *request = &call->request;
    struct arena *arena = &request->arena;
    arena_clear(&request->answer_arena);
    request->ranking = bytes_copy(&request->answer_arena, action->ranking);
    request->answers = catalog_answers_copy(&request->answer_arena, action->answers);
    request->unanswered = action->shards;
    if (action->failure) {
        request->search_failure = ARENA_NEW(arena, struct failure);
        pack_copy(arena, &failure_schema, action->failure, request->search_failure);
    }
    if (action->extracted) {
        request->extract_reply = ARENA_NEW(arena, struct extract_reply);
        pack_copy(arena, &extract_reply_schema, action->extracted, request->extract_reply);
    }
    call_resume(broker, call);
}

// The assignment also tells the worker how far the change log has got.
static enum delivery send_assignment(struct broker *broker, const struct action *action)
{
    struct assignment assignment = {
        .library = broker->library.id,
        .shards = action->shards,
        .position = broker->position,
        .store_format = STORE_FORMAT,
    };
    return wire_send_body(broker->router, &action->peer, MESSAGE_ASSIGN, 0, &assignment);
}

// An action that sends nothing counts as delivered.
static enum delivery carry_out(struct broker *broker, const struct action *action)
{
    switch (action->kind) {
    case ACTION_SEND:
        return wire_send(broker->router, &action->peer, action->type, action->id, action->body);
    case ACTION_ASSIGN:
        return send_assignment(broker, action);
    case ACTION_ANSWER:
    case ACTION_EXTRACTED:
        resume_call(broker, action);
        break;
    case ACTION_WORKER_JOINED:
        log_event(broker->library.log, LOG_INFO, "worker_joined", 0, "%s", action->name);
        break;
    case ACTION_WORKER_LEFT:
        log_event(broker->library.log, LOG_INFO, "worker_left", 0, "%s", action->name);
        break;
    }
    return DELIVERED;
}

void broker_step_core(struct broker *broker, struct event event)
{
    struct arena arena = {0};
    struct actions actions = {.arena = &arena};
    event.now = clock_steady();
    core_step(broker->core, &event, &actions);

    // A worker that turns out to be gone is an event too. Its actions join the end of the list,
    // which may move that, so each action is copied first.
    for (size_t i = 0; i < actions.count; i++) {
        struct action action = actions.items[i];
        if (carry_out(broker, &action) == PEER_IS_GONE) {
            struct event lost = {.kind = EVENT_PEER_LOST, .now = event.now, .peer = &action.peer};
            core_step(broker->core, &lost, &actions);
        }
    }
    arena_clear(&arena);
}
