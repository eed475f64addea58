// Orders for extractors, each sent to the worker with the most room.
#include "broker/core/state.h"

#include "common/base/memory.h"

#include <stdlib.h>

struct errand {
    struct errand *next;
    uint64_t id, sent_as;
    struct buffer order;
    bool urgent;
    struct member *member; // or NULL while it waits
    double since;
};

// One more than its extractors, so that none stands idle while a result is committed.
static uint32_t room_of(const struct member *member)
{
    return member->latest.draining || !member->latest.extractors ? 0
                                                                 : member->latest.extractors + 1;
}

size_t core_capacity(const struct core *core)
{
    size_t capacity = 0;
    for (size_t i = 0; i < core->member_count; i++)
        capacity += room_of(core->members[i]);
    return capacity;
}

void errands_add(struct core *core, uint64_t id, struct bytes order, bool urgent)
{
    struct errand **end = &core->errands;
    while (*end)
        end = &(*end)->next;
    *end = NEW(struct errand);
    **end = (struct errand){.id = id, .urgent = urgent, .since = core->now};
    buffer_append(&(*end)->order, order.data, order.size);
}

static void forget(struct errand **place)
{
    struct errand *errand = *place;
    *place = errand->next;
    if (errand->member)
        errand->member->orders--;
    buffer_clear(&errand->order);
    free(errand);
}

static void end(struct core *core, struct errand **place, const struct extract_reply *reply)
{
    core_act(core, ACTION_EXTRACTED, (*place)->id)->extracted = reply;
    forget(place);
}

void errands_take_reply(struct core *core, struct member *member, uint64_t id,
                        const struct extract_reply *reply)
{
    for (struct errand **place = &core->errands; *place; place = &(*place)->next)
        if (member && (*place)->member == member && (*place)->sent_as == id) {
            end(core, place, reply);
            return;
        }
}

void errands_abandon(struct core *core, uint64_t id)
{
    for (struct errand **place = &core->errands; *place; place = &(*place)->next)
        if ((*place)->id == id) {
            if ((*place)->member)
                core_send(core, (*place)->member, MESSAGE_CANCEL, (*place)->sent_as,
                          (struct bytes){0});
            forget(place);
            return;
        }
}

void errands_recall(struct core *core, struct member *member, const struct heartbeat *heartbeat)
{
    for (struct errand **place = &core->errands; *place;)
        if ((*place)->member == member &&
            (!heartbeat || core_was_dropped(core, heartbeat, (*place)->sent_as, (*place)->since)))
            end(core, place, NULL);
        else
            place = &(*place)->next;
}

static struct member *roomiest(const struct core *core, bool urgent)
{
    struct member *best = NULL;
    for (size_t i = 0; i < core->member_count; i++) {
        struct member *member = core->members[i];
        if (room_of(member) > (urgent ? 0 : member->orders) &&
            (!best ||
             (uint64_t)member->orders * room_of(best) < (uint64_t)best->orders * room_of(member)))
            best = member;
    }
    return best;
}

void errands_advance(struct core *core)
{
    const double wait_for_a_worker = 3;
    for (struct errand **place = &core->errands; *place;) {
        struct errand *errand = *place;
        if (!errand->member && (errand->member = roomiest(core, errand->urgent))) {
            errand->member->orders++;
            errand->sent_as = ++core->last_id;
            errand->since = core->now;
            core_send(core, errand->member, MESSAGE_EXTRACT, errand->sent_as,
                      bytes_copy(core->actions->arena, buffer_bytes(&errand->order)));
        }
        if (!errand->member && errand->urgent && core->now - errand->since > wait_for_a_worker)
            end(core, place, NULL);
        else
            place = &errand->next;
    }
}

void errands_clear(struct core *core)
{
    while (core->errands)
        forget(&core->errands);
}
