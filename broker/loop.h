// The broker's state, for the files that make up its event loop.
//
// One thread runs the loop. It owns the sockets and the core, and never blocks on anything else.
// Work on the library, which does block, goes to pools of threads as a call:
//
//     clients --> intake.c --> a pool runs the handler --> calls.c --> reply
//                                ^        ^                   |
//                  background.c -+        |                   | needs a search or an extraction
//                                         |                   v
//                                         +------------- actions.c <--> the core
//                                                          ^     |
//     workers --> intake.c --------------------------------+     +--> workers
#pragma once

#include "broker/access.h"
#include "broker/broker.h"
#include "broker/connections.h"
#include "broker/library/handlers.h"
#include "broker/library/risks.h"
#include "broker/write_failures.h"

#include <sys/queue.h>

// Each kind of work has its own pool, so that a search never waits behind a write to the disk, or
// behind the grouping of all parts into duplicates or families.
enum pool_kind { POOL_SEARCH, POOL_GROUPING, POOL_READ, POOL_WRITE, POOL_MAINTENANCE, POOL_COUNT };

// With two, one slow call does not hold up its whole pool. Each has a connection to the store.
enum { THREADS_PER_POOL = 2 };

// A pool of threads, with a session for each.
struct session_pool {
    struct thread_pool *threads;
    struct store_session sessions[THREADS_PER_POOL];
};

enum call_purpose {
    CALL_FOR_PEER, // It answers a message from a client or a worker.
    CALL_FOR_CHECK_IN_JOB,
    CALL_FOR_MAINTENANCE,
    CALL_FOR_UPKEEP, // Housekeeping or a collection. One at a time leaves maintenance a thread.
    CALL_FOR_REFUSED_KEY, // It writes the event of the audit log.
    CALL_PURPOSE_COUNT,
};

// Whether a call counts among the few that its user may have under way; see turns.c.
enum turn { TURN_NONE, TURN_AWAITED, TURN_HELD };

// A request, with what the loop has to know about it.
struct call {
    // While the call is in its pool, only the pool's thread may touch these three. The request
    // comes first, so that its task leads back to the call.
    struct request request;
    enum status status; // of the last handler
    struct error error;

    // The rest is the loop's. Some of it repeats the request, so that it can be read at any time.
    TAILQ_ENTRY(call) in_list;
    uint64_t serial; // It stands for the call in the core.
    enum call_purpose purpose;
    enum pool_kind pool;
    double arrived_at;
    uint64_t ticket; // of the job that it has claimed, or 0
    bool in_core;    // It waits for the workers, and is not in its pool.

    uint64_t account; // a hash of its caller's name, or 0 for a worker and without keys or tokens
    enum turn turn;

    struct peer peer; // These four are of the message that it answers.
    int descriptor;
    enum message_type type;
    uint64_t message_id;
};

struct broker {
    struct arena arena;
    struct library library;
    struct access access;
    void *router;                    // the socket for all clients and workers
    struct connections *connections; // of that socket; NULL in an embedded broker
    bool embedded;
    atomic_bool stopping;
    struct core *core;
    struct log_position position; // of the change log, as a call has last seen it
    struct counters counters;
    struct write_failures write_failures;

    struct session_pool pools[POOL_COUNT];
    struct mailbox *mailbox; // The pools hand their calls back through it.
    TAILQ_HEAD(, call) calls;
    size_t call_counts[CALL_PURPOSE_COUNT];
    uint64_t last_serial;
    double last_turn_at, catching_up_until; // for presence.c

    bool runs_background_tasks;
    bool jobs_may_wait; // The store's queue may hold a job that nobody has claimed.
    bool claiming;      // A call is trying to claim one, and has not come back yet.
    double next_maintenance_at, next_housekeeping_at, next_collection_at;
    struct risk_watch risk_watch; // Only the call for housekeeping touches it.

    // Heartbeats have shown only programs of this release from the first time to the second.
    double upgraded_since, last_heartbeat_at;
};

// intake.c

// Receives one message and deals with it. It gives false if none waits.
bool intake_receive(struct broker *broker);

// Answers the connection that waits to be admitted.
void intake_authenticate(struct broker *broker);

// turns.c

// The account that a caller's requests are counted under.
uint64_t turns_account_of(const struct caller *caller);

// Whether it is a named user who has as many requests in hand as one may.
bool turns_is_over_quota(const struct broker *broker, const struct caller *caller);

// Submits a new call of a peer, at once or when its user's turn has come.
void turns_submit(struct broker *broker, struct call *call);

// Passes the call's turn on, if it holds one.
void turns_release(struct broker *broker, struct call *call);

// calls.c

// Makes a call, which does nothing until it is submitted.
struct call *call_new(struct broker *broker, enum call_purpose purpose, enum pool_kind pool,
                      handler *first_handler);
void call_destroy(struct broker *broker, struct call *call);

// Gives the call with this serial number, or NULL.
struct call *call_find(const struct broker *broker, uint64_t serial);

// Hands the call to its pool, which runs its next handler.
void call_submit(struct broker *broker, struct call *call);

// Runs the next handler of a call that the core has answered. The call may end at once.
void call_resume(struct broker *broker, struct call *call);

// This is what a pool's threads do with each call. The context is the struct session_pool.
void call_run_handler(void *context, unsigned thread, struct task *task);

// Takes a call back from its pool, and either passes it on to the core or ends it.
void call_take_back(struct broker *broker, struct call *call);

// Tells each peer that has waited for a while that its request is still being worked on. That also
// shows whether the peer is still there, and the calls of those that are not are abandoned.
void calls_send_waits(struct broker *broker);

// Answers a message with an error.
void broker_send_error(struct broker *broker, const struct peer *peer, uint64_t message_id,
                       const struct error *error);

// actions.c

// Gives the core an event, at the present time, and carries out its actions.
void broker_step_core(struct broker *broker, struct event event);

// background.c

// Lets the broker run its background tasks from now on.
void background_enable(struct broker *broker);

// Starts the tasks that are due.
void background_start_due(struct broker *broker);

// Puts off the next look at whether garbage has to be collected.
void background_postpone_collection(struct broker *broker);

// Gives how many check-in jobs the broker has claimed and not ended.
size_t background_running_jobs(const struct broker *broker);

// Lists the tickets of those jobs.
struct ticket_list *background_list_claims(const struct broker *broker, struct arena *arena);

// presence.c

// The loop calls this at each turn, which shows whether it has hung.
void presence_note_turn(struct broker *broker);

// Takes note that the call's request has just arrived, or that its client has been sent a message.
void presence_note_client(struct broker *broker, struct call *call);

// cluster_view.c

// Learns from a heartbeat, even one that is refused, whether an older release is still running.
void cluster_view_note_heartbeat(struct broker *broker, const struct heartbeat *heartbeat);

struct cluster_view cluster_view_now(const struct broker *broker);
