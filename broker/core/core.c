// Hands each event to the part of the core that it concerns, and collects the actions.
#include "broker/core/state.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>

// The seconds that a message and a heartbeat may take to cross. Until then, a heartbeat that does
// not list the message may have been sent before that arrived.
static const double longest_crossing_time = 3;

struct core *core_new(const struct core_options *options)
{
    struct core *core = NEW(struct core);
    core->options = *options;
    core->settle_at = options->settle_at;
    return core;
}

void core_destroy(struct core *core)
{
    struct arena arena = {0};
    struct actions ignored = {.arena = &arena};
    core->actions = &ignored;
    searches_clear(core);
    extract_queue_clear(core);
    while (core->worker_count)
        workers_remove(core, core->workers[0]);
    arena_clear(&arena);
    free(core->workers);
    free(core);
}

struct action *core_add_action(struct core *core, enum action_kind kind, uint64_t id)
{
    struct actions *actions = core->actions;
    struct action *action = ARENA_PUSH(actions->arena, actions->items, actions->count);
    action->kind = kind;
    action->id = id;
    return action;
}

void core_send(struct core *core, const struct known_worker *worker, enum message_type type,
               uint64_t id, struct bytes body)
{
    // Every message has a body, so one with nothing to say gets an empty map of MessagePack.
    if (body.size == 0)
        body = bytes_of_text("\x80");

    struct action *action = core_add_action(core, ACTION_SEND, id);
    action->peer = worker->peer;
    action->type = type;
    action->body = body;
}

void core_send_cancel(struct core *core, const struct known_worker *worker, uint64_t id)
{
    core_send(core, worker, MESSAGE_CANCEL, id, (struct bytes){0});
}

bool core_message_is_lost(const struct core *core, const struct heartbeat *heartbeat, uint64_t id,
                          double sent_at)
{
    if (!heartbeat)
        return true;
    for (size_t i = 0; i < heartbeat->busy_count; i++)
        if (heartbeat->busy[i] == id)
            return false;
    return core->now - sent_at > longest_crossing_time;
}

// Takes in an event that comes from a worker. Only a heartbeat can introduce one, so anything else
// from an unknown peer is ignored.
static void take_worker_event(struct core *core, const struct event *event)
{
    assert(event->peer);
    if (event->kind == EVENT_HEARTBEAT) {
        workers_take_heartbeat(core, event->peer, event->heartbeat);
        return;
    }

    struct known_worker *worker = workers_find(core, event->peer);
    if (!worker)
        return;
    if (event->kind == EVENT_SCANNED)
        scans_take_reply(core, worker, event->id, event->scanned);
    else if (event->kind == EVENT_EXTRACTED)
        extract_queue_take_reply(core, worker, event->id, event->extracted);
    else if (event->kind == EVENT_PEER_LOST)
        workers_remove(core, worker);
}

void core_step(struct core *core, const struct event *event, struct actions *actions)
{
    core->now = event->now;
    core->actions = actions;

    switch (event->kind) {
    case EVENT_TICK:
        workers_tick(core);
        break;
    case EVENT_HEARTBEAT:
    case EVENT_PEER_LOST:
    case EVENT_SCANNED:
    case EVENT_EXTRACTED:
        take_worker_event(core, event);
        break;
    case EVENT_SEARCH:
        searches_add(core, event->id, event->search);
        break;
    case EVENT_EXTRACT_JOB:
        extract_queue_add(core, event);
        break;
    case EVENT_ABANDONED:
        searches_abandon(core, event->id);
        extract_queue_abandon(core, event->id);
        break;
    }

    // Any event may have made room, brought a worker or passed a deadline.
    searches_advance(core);
    extract_queue_advance(core);
}
