// The event loop. It waits for a message, for a call to come back from its pool, or for the next
// tick, and hands each to the file that deals with it.
#include "broker/loop.h"

#include "common/base/clock.h"

#include <zmq.h>

enum {
    // The core notices deadlines, slow scans and silent workers at least this often.
    TICK_MS = 50,

    // Peers that wait hear so four times a second, which is what the protocol promises.
    TICKS_PER_WAIT_MESSAGE = 5,

    // After this many messages the loop sees to the rest, so that a flood can't starve that.
    MESSAGES_PER_TURN = 64,
};

// What the loop polls. The last is there only where the broker uses keys.
enum poll_item { POLL_ROUTER, POLL_MAILBOX, POLL_ZAP, POLL_ITEM_COUNT };

static void take_back_calls(struct broker *broker)
{
    struct task *task = mailbox_take(broker->mailbox);
    while (task) {
        struct task *next = task->next;
        call_take_back(broker, (struct call *)task);
        task = next;
    }
}

static void receive_messages(struct broker *broker)
{
    for (int i = 0; i < MESSAGES_PER_TURN; i++)
        if (!intake_receive(broker))
            return;
}

// Waits for up to a tick, and deals with whatever has come.
static void poll_once(struct broker *broker)
{
    zmq_pollitem_t items[POLL_ITEM_COUNT] = {
        [POLL_ROUTER] = {.socket = broker->router, .events = ZMQ_POLLIN},
        [POLL_MAILBOX] = {.fd = mailbox_descriptor(broker->mailbox), .events = ZMQ_POLLIN},
        [POLL_ZAP] = {.socket = broker->access.zap_socket, .events = ZMQ_POLLIN},
    };
    int item_count = access_uses_keys(&broker->access) ? POLL_ITEM_COUNT : POLL_ITEM_COUNT - 1;
    zmq_poll(items, item_count, TICK_MS);

    if (items[POLL_ZAP].revents)
        access_authenticate(&broker->access);
    if (items[POLL_MAILBOX].revents)
        take_back_calls(broker);
    if (items[POLL_ROUTER].revents)
        receive_messages(broker);
}

void broker_run(struct broker *broker)
{
    const double tick_seconds = TICK_MS / 1000.0;
    double next_tick_at = 0;
    unsigned ticks = 0;
    while (!broker->stopping) {
        presence_note_turn(broker);
        poll_once(broker);

        if (clock_steady() >= next_tick_at) {
            next_tick_at = clock_steady() + tick_seconds;
            ticks++;
            broker_step_core(broker, (struct event){.kind = EVENT_TICK});
            if (ticks % TICKS_PER_WAIT_MESSAGE == 0)
                calls_send_waits(broker);
        }
        background_start_due(broker);
    }
}

void broker_stop(struct broker *broker)
{
    broker->stopping = true;
    mailbox_wake(broker->mailbox);
}
