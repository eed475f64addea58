#include "broker/core/state.h"

#include "common/base/memory.h"

#include <stdlib.h>

struct core *core_new(const struct core_options *options)
{
    struct core *core = NEW(struct core);
    core->options = *options;
    return core;
}

void core_destroy(struct core *core)
{
    struct arena arena = {0};
    struct actions ignored = {.arena = &arena};
    core->actions = &ignored;
    searches_clear(core);
    errands_clear(core);
    while (core->member_count)
        members_remove(core, core->members[0]);
    arena_clear(&arena);
    free(core->members);
    free(core);
}

struct action *core_act(struct core *core, enum action_kind kind, uint64_t id)
{
    struct action *action =
        ARENA_PUSH(core->actions->arena, core->actions->items, core->actions->count);
    action->kind = kind;
    action->id = id;
    return action;
}

void core_send(struct core *core, const struct member *member, enum message_type type, uint64_t id,
               struct bytes body)
{
    static const uint8_t empty_map = 0x80;
    struct action *action = core_act(core, ACTION_SEND, id);
    action->peer = member->peer;
    action->type = type;
    action->body = body.size ? body : (struct bytes){&empty_map, 1};
}

bool core_was_dropped(const struct core *core, const struct heartbeat *heartbeat, uint64_t id,
                      double sent)
{
    // A heartbeat may have crossed the message on its way.
    const double crossing = 3;
    for (size_t i = 0; i < heartbeat->busy_count; i++)
        if (heartbeat->busy[i] == id)
            return false;
    return core->now - sent > crossing;
}

void core_step(struct core *core, const struct event *event, struct actions *actions)
{
    core->now = event->now;
    core->actions = actions;
    struct member *member = event->peer ? members_find(core, event->peer) : NULL;
    switch (event->kind) {
    case EVENT_TICK:
        members_tick(core);
        break;
    case EVENT_HEARTBEAT:
        members_hear(core, event->peer, event->heartbeat);
        break;
    case EVENT_LOST:
        if (member)
            members_remove(core, member);
        break;
    case EVENT_SCANNED:
        searches_take_reply(core, member, event->id, event->scanned);
        break;
    case EVENT_EXTRACTED:
        errands_take_reply(core, member, event->id, event->extracted);
        break;
    case EVENT_SEARCH:
        searches_add(core, event->id, event->search);
        break;
    case EVENT_ORDER:
        errands_add(core, event->id, event->order, event->urgent);
        break;
    case EVENT_ABANDONED:
        searches_abandon(core, event->id);
        errands_abandon(core, event->id);
        break;
    }
    searches_advance(core);
    errands_advance(core);
}
