#include "client/http/connections.h"

#include "common/base/memory.h"
#include "common/base/open_files.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <sys/socket.h>

enum {
    // Requests that are answered at once. Each may take three of ZeroMQ's 1,023 sockets.
    MOST_ANSWERS = 256,

    // Connections that are kept open: this many, and no more than one in so many of the files that
    // the process may open.
    MOST_KEPT = 256,
    FILES_PER_KEPT_CONNECTION = 8,

    // However many are being answered, this many others stay, so that a new one gets to ask.
    LEAST_WAITING = 64,
};

enum connection_state { WAITING, BEING_ANSWERED, CLOSING };

struct connection {
    TAILQ_ENTRY(connection) in_list; // while it is WAITING
    enum connection_state state;
    int socket;
};

struct http_connections {
    pthread_mutex_t lock;
    TAILQ_HEAD(, connection) waiting; // for a request or the rest of one; the longest silent first
    size_t waiting_count;
    size_t answer_count;
    size_t most_kept;
};

struct http_connections *http_connections_new(void)
{
    struct http_connections *all = NEW(struct http_connections);
    pthread_mutex_init(&all->lock, NULL);
    TAILQ_INIT(&all->waiting);
    all->most_kept = open_files_limit() / FILES_PER_KEPT_CONNECTION;
    if (all->most_kept > MOST_KEPT)
        all->most_kept = MOST_KEPT;
    return all;
}

void http_connections_destroy(struct http_connections *all)
{
    assert(all->waiting_count == 0 && all->answer_count == 0);
    pthread_mutex_destroy(&all->lock);
    free(all);
}

unsigned http_connections_hard_limit(const struct http_connections *all)
{
    return (unsigned)(MOST_ANSWERS + LEAST_WAITING + all->most_kept);
}

// The caller holds the lock. A connection that waits goes to the end of the list.
static void set_state(struct http_connections *all, struct connection *connection,
                      enum connection_state state)
{
    if (connection->state == WAITING) {
        TAILQ_REMOVE(&all->waiting, connection, in_list);
        all->waiting_count--;
    } else if (connection->state == BEING_ANSWERED) {
        all->answer_count--;
    }

    connection->state = state;
    if (state == WAITING) {
        TAILQ_INSERT_TAIL(&all->waiting, connection, in_list);
        all->waiting_count++;
    } else if (state == BEING_ANSWERED) {
        all->answer_count++;
    }
}

// The connection's thread sees the end of its stream, and ends. The descriptor is still the
// connection's here, since libmicrohttpd closes it only after it has told us.
static void make_room(struct http_connections *all)
{
    while (all->waiting_count > LEAST_WAITING &&
           all->waiting_count + all->answer_count > all->most_kept) {
        struct connection *longest_silent = TAILQ_FIRST(&all->waiting);
        shutdown(longest_silent->socket, SHUT_RDWR);
        set_state(all, longest_silent, CLOSING);
    }
}

void http_connections_notify(void *connections, struct MHD_Connection *connection, void **state,
                             enum MHD_ConnectionNotificationCode event)
{
    struct http_connections *all = connections;
    pthread_mutex_lock(&all->lock);
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        struct connection *started = NEW(struct connection);
        started->state = CLOSING;
        started->socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        *state = started;
        set_state(all, started, WAITING);
        make_room(all);
    } else {
        set_state(all, *state, CLOSING);
        free(*state);
    }
    pthread_mutex_unlock(&all->lock);
}

// Gives the connection a new state if it has the old one, and gives the number of answers.
static size_t change_state(struct http_connections *all, struct MHD_Connection *connection,
                           enum connection_state from, enum connection_state to)
{
    pthread_mutex_lock(&all->lock);
    struct connection *ours =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (ours->state == from)
        set_state(all, ours, to);
    size_t answer_count = all->answer_count;
    pthread_mutex_unlock(&all->lock);
    return answer_count;
}

void http_connections_note_activity(struct http_connections *all, struct MHD_Connection *connection)
{
    change_state(all, connection, WAITING, WAITING);
}

bool http_connections_begin_answer(struct http_connections *all, struct MHD_Connection *connection)
{
    return change_state(all, connection, WAITING, BEING_ANSWERED) <= MOST_ANSWERS;
}

void http_connections_end_answer(struct http_connections *all, struct MHD_Connection *connection)
{
    change_state(all, connection, BEING_ANSWERED, WAITING);
}
