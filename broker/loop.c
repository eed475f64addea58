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

// What the loop polls. An embedded broker has no monitor, and only one with keys has ZAP.
enum poll_item { POLL_ROUTER, POLL_MAILBOX, POLL_MONITOR, POLL_ZAP, POLL_ITEM_COUNT };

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

// A connection_test over a struct broker.
static bool has_call_over(void *context, int descriptor)
{
    const struct broker *broker = context;
    for (const struct call *call = TAILQ_FIRST(&broker->calls); call;
         call = TAILQ_NEXT(call, in_list))
        if (call->purpose == CALL_FOR_PEER && call->descriptor == descriptor)
            return true;
    return false;
}

// Waits for up to a tick, and deals with whatever has come.
static void poll_once(struct broker *broker)
{
    // An item with no socket stands for its descriptor, and -1 is never ready.
    void *monitor = broker->connections ? connections_monitor(broker->connections) : NULL;
    zmq_pollitem_t items[POLL_ITEM_COUNT] = {
        [POLL_ROUTER] = {.socket = broker->router, .events = ZMQ_POLLIN},
        [POLL_MAILBOX] = {.fd = mailbox_descriptor(broker->mailbox), .events = ZMQ_POLLIN},
        [POLL_MONITOR] = {.socket = monitor, .fd = -1, .events = ZMQ_POLLIN},
        [POLL_ZAP] = {.socket = broker->access.zap_socket, .fd = -1, .events = ZMQ_POLLIN},
    };
    zmq_poll(items, POLL_ITEM_COUNT, TICK_MS);

    if (items[POLL_MONITOR].revents)
        connections_take_events(broker->connections, has_call_over, broker);
    if (items[POLL_ZAP].revents)
        intake_authenticate(broker);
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
            access_log_new_problems(&broker->access);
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
