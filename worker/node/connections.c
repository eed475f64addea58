// Keeps the worker connected to each of its brokers, and logs when that begins or ceases to work.
//
// ZeroMQ makes a lost connection again by itself, but gives up for good on one that the broker has
// refused. A key's role, too, is settled when it connects. So after any refusal of its key the
// worker tries again with a new socket, and joins once the broker's allow list has been put right.
#include "worker/node/state.h"

#include "common/base/clock.h"
#include "common/protocol/monitor.h"
#include "worker/node/timing.h"

#include <math.h>
#include <string.h>
#include <zmq.h>

enum status connection_open(struct worker *worker, struct broker_connection *broker,
                            struct error *error)
{
    // Heartbeats must not pile up for a broker that is away.
    const int only_when_connected = 1;
    const int linger_ms = worker->embedded ? 0 : GOODBYE_MS;
    broker->socket = wire_dealer(worker->route.context, &worker->route.credentials);
    zmq_setsockopt(broker->socket, ZMQ_IMMEDIATE, &only_when_connected, sizeof only_when_connected);
    zmq_setsockopt(broker->socket, ZMQ_LINGER, &linger_ms, sizeof linger_ms);
    if (!worker->embedded)
        broker->monitor = monitor_open(worker->route.context, broker->socket);

    broker->reopen_at = INFINITY;
    return wire_connect(broker->socket, broker->endpoint, error);
}

void connection_close(struct broker_connection *broker)
{
    monitor_close(broker->monitor, broker->socket);
    if (broker->socket)
        zmq_close(broker->socket);
    broker->monitor = NULL;
    broker->socket = NULL;
}

void connection_note_assignment(const struct worker *worker, struct broker_connection *broker)
{
    if (!broker->has_joined)
        log_event(worker->log, LOG_INFO, "joined", 0, "%s", broker->endpoint);
    broker->has_joined = true;
    broker->logged_trouble = 0;
}

// The same trouble comes back several times a second, and is logged only the first time.
static void log_trouble(const struct worker *worker, struct broker_connection *broker,
                        enum log_level level, const char *event, const char *reason)
{
    uint64_t trouble = quick_hash(reason, strlen(reason), 0);
    if (trouble != broker->logged_trouble)
        log_event(worker->log, level, event, 0, "%s: %s", broker->endpoint, reason);
    broker->logged_trouble = trouble;
}

static void reopen_soon(struct broker_connection *broker)
{
    broker->reopen_at = fmin(broker->reopen_at, clock_steady() + pause_after_refusal);
}

void connection_note_refusal(const struct worker *worker, struct broker_connection *broker,
                             const struct error *refusal)
{
    log_trouble(worker, broker, LOG_ERROR, "broker_refused", refusal->message);
    if (refusal->code == STATUS_DENIED)
        reopen_soon(broker);
}

static void take_event(const struct worker *worker, struct broker_connection *broker,
                       enum connection_event event)
{
    const char *reason = connection_event_reason(event, broker->has_joined);
    broker->has_joined = false;
    if (event == CONNECTION_KEY_REFUSED || event == CONNECTION_MISMATCHED) {
        log_trouble(worker, broker, LOG_ERROR, "broker_refused", reason);
        reopen_soon(broker);
        return;
    }

    // One failure makes several events, of which the first says most.
    if (broker->logged_trouble == 0)
        log_trouble(worker, broker, LOG_WARNING, "broker_unreachable", reason);
}

void connection_maintain(struct worker *worker, struct broker_connection *broker)
{
    if (!broker->monitor)
        return;
    for (;;) {
        enum connection_event event = monitor_take_event(broker->monitor);
        if (event == CONNECTION_NO_EVENT)
            break;
        take_event(worker, broker, event);
    }

    if (clock_steady() < broker->reopen_at)
        return;
    connection_close(broker);
    struct error error;
    if (connection_open(worker, broker, &error) != STATUS_OK) {
        log_trouble(worker, broker, LOG_ERROR, "broker_unreachable", error.message);
        reopen_soon(broker);
    }
}
