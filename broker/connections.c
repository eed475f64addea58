#include "broker/connections.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/base/open_files.h"
#include "common/protocol/wire.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <zmq.h>

// One in so many of the process's descriptors is kept free of connections: for the store, the blobs
// and connections that have only just been accepted; and as many more for an HTTP server.
enum { FILES_PER_RESERVED_FILE = 8, FILES_PER_HTTP_FILE = 4 };

// While no more than one in so many connections is silent, the silent ones are taken for new
// clients that are about to speak, and are spared.
enum { CONNECTIONS_PER_NEWCOMER = 4 };

// The seconds between two lines in the log about closed connections.
static const double warning_interval = 60;

static const char monitor_endpoint[] = "inproc://broker-connections";

// A ZeroMQ client whose connection was closed makes a new one at once, and stays silent on it.
// Silent ones go first, so that such clients displace only each other.
enum connection_kind { KIND_SILENT, KIND_CLIENT, KIND_WORKER, KIND_COUNT };

struct connection {
    TAILQ_ENTRY(connection) in_list;
    enum connection_kind kind;
    int descriptor;
    ino_t inode; // It tells this socket from a later one with the same descriptor.
};

struct connections {
    void *router, *monitor;
    const struct log *log;
    double next_warning_at;

    struct connection **by_descriptor; // NULL where there is none
    size_t descriptor_limit;
    TAILQ_HEAD(, connection) lists[KIND_COUNT]; // each with the longest idle first
    size_t counts[KIND_COUNT];
    size_t most_kept;
};

struct connections *connections_new(void *context, void *router, bool serves_http,
                                    const struct log *log)
{
    struct connections *connections = NEW(struct connections);
    connections->router = router;
    connections->log = log;
    for (size_t kind = 0; kind < KIND_COUNT; kind++)
        TAILQ_INIT(&connections->lists[kind]);

    size_t limit = open_files_limit();
    connections->descriptor_limit = limit;
    connections->by_descriptor = NEW_ARRAY(struct connection *, limit);
    connections->most_kept = limit - limit / FILES_PER_RESERVED_FILE;
    if (serves_http)
        connections->most_kept -= limit / FILES_PER_HTTP_FILE;

    // ZeroMQ's own thread would block on a full monitor, so its queue has no limit.
    const int unlimited = 0;
    zmq_socket_monitor(router, monitor_endpoint, ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED);
    connections->monitor = wire_socket(context, ZMQ_PAIR);
    zmq_setsockopt(connections->monitor, ZMQ_RCVHWM, &unlimited, sizeof unlimited);
    zmq_connect(connections->monitor, monitor_endpoint);
    return connections;
}

void connections_destroy(struct connections *connections)
{
    if (!connections)
        return;
    zmq_socket_monitor(connections->router, NULL, 0);
    zmq_close(connections->monitor);
    for (size_t i = 0; i < connections->descriptor_limit; i++)
        free(connections->by_descriptor[i]);
    free(connections->by_descriptor);
    free(connections);
}

void *connections_monitor(const struct connections *connections)
{
    return connections->monitor;
}

static bool is_in_range(const struct connections *connections, int descriptor)
{
    return descriptor >= 0 && (size_t)descriptor < connections->descriptor_limit;
}

static void append(struct connections *connections, struct connection *connection,
                   enum connection_kind kind)
{
    connection->kind = kind;
    TAILQ_INSERT_TAIL(&connections->lists[kind], connection, in_list);
    connections->counts[kind]++;
}

static void take_out(struct connections *connections, struct connection *connection)
{
    TAILQ_REMOVE(&connections->lists[connection->kind], connection, in_list);
    connections->counts[connection->kind]--;
}

void connections_note_message(struct connections *connections, int descriptor, bool is_heartbeat)
{
    if (!is_in_range(connections, descriptor))
        return;
    struct connection *connection = connections->by_descriptor[descriptor];
    if (!connection || connection->kind == KIND_WORKER)
        return;
    take_out(connections, connection);
    append(connections, connection, is_heartbeat ? KIND_WORKER : KIND_CLIENT);
}

static void forget(struct connections *connections, int descriptor)
{
    struct connection *connection = connections->by_descriptor[descriptor];
    if (!connection)
        return;
    take_out(connections, connection);
    free(connection);
    connections->by_descriptor[descriptor] = NULL;
}

// Gives 0 for a descriptor that is closed, or is no socket.
static ino_t inode_of_socket(int descriptor)
{
    struct stat info;
    return fstat(descriptor, &info) == 0 && S_ISSOCK(info.st_mode) ? info.st_ino : 0;
}

static void add(struct connections *connections, int descriptor)
{
    struct connection *connection = NEW(struct connection);
    connection->descriptor = descriptor;
    connection->inode = inode_of_socket(descriptor);
    connections->by_descriptor[descriptor] = connection;
    append(connections, connection, KIND_SILENT);
}

// An event is a frame with its number and a descriptor, and a frame with the endpoint.
static bool take_event(struct connections *connections)
{
    uint16_t event;
    int32_t descriptor;
    uint8_t frame[sizeof event + sizeof descriptor];
    if (zmq_recv(connections->monitor, frame, sizeof frame, ZMQ_DONTWAIT) < 0)
        return false;
    memcpy(&event, frame, sizeof event);
    memcpy(&descriptor, frame + sizeof event, sizeof descriptor);
    zmq_recv(connections->monitor, frame, sizeof frame, 0);

    if (is_in_range(connections, descriptor)) {
        forget(connections, descriptor);
        if (event == ZMQ_EVENT_ACCEPTED)
            add(connections, descriptor);
    }
    return true;
}

static size_t count_all(const struct connections *connections)
{
    const size_t *counts = connections->counts;
    return counts[KIND_SILENT] + counts[KIND_CLIENT] + counts[KIND_WORKER];
}

static struct connection *longest_idle(const struct connections *connections)
{
    bool are_many_silent =
        connections->counts[KIND_SILENT] > connections->most_kept / CONNECTIONS_PER_NEWCOMER;
    return TAILQ_FIRST(&connections->lists[are_many_silent ? KIND_SILENT : KIND_CLIENT]);
}

static void close_idle(struct connections *connections, const struct connection *connection)
{
    if (connection->inode != 0 && inode_of_socket(connection->descriptor) == connection->inode)
        shutdown(connection->descriptor, SHUT_RDWR);
    forget(connections, connection->descriptor);

    if (clock_steady() < connections->next_warning_at)
        return;
    connections->next_warning_at = clock_steady() + warning_interval;
    log_event(connections->log, LOG_WARNING, "too_many_connections", 0,
              "idle ones are closed to keep within %zu; raise the limit of %zu open files",
              connections->most_kept, connections->descriptor_limit);
}

void connections_take_events(struct connections *connections, connection_test *is_waiting,
                             void *context)
{
    // ZeroMQ reports a connection's end before it closes the descriptor. So with all events taken,
    // no entry is left that was made from a descriptor which had been given to something else.
    while (take_event(connections))
        continue;

    // One that waits goes to the back, and the bound on the tries ends the loop if all do.
    for (size_t tries = count_all(connections); tries > 0; tries--) {
        const struct connection *connection = longest_idle(connections);
        if (!connection || count_all(connections) <= connections->most_kept)
            return;
        if (is_waiting(context, connection->descriptor))
            connections_note_message(connections, connection->descriptor, false);
        else
            close_idle(connections, connection);
    }
}
