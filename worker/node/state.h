// What the files of the worker share.
//
// One thread runs the event loop, and owns the brokers' sockets. Whatever may block is a task,
// which goes to a pool of threads and comes back through the mailbox:
//
//     brokers <--> event loop --+--> scans ------------> shard set <--+
//                      ^        +--> extractions ------> extractors   |
//                      |        +--> follower's steps ----------------+
//                      +-- mailbox: the tasks that are done
//
// worker.c sets all this up, and loop.c runs it. connections.c keeps it connected to its brokers,
// and brokers.c has the messages to and from them. tasks.c has the life of a task, and catch_up.c
// decides when the follower takes a step.
#pragma once

#include "common/base/thread_pool.h"
#include "worker/node/extract_job.h"
#include "worker/node/follower.h"
#include "worker/node/worker.h"

#include <sys/queue.h>

// Each kind of task has its own pool of threads, so that none queues behind another kind.
enum task_kind {
    TASK_SCAN,
    TASK_BACKGROUND_EXTRACTION, // for a check-in
    TASK_URGENT_EXTRACTION,     // of a file that a user is waiting for
    TASK_FOLLOW,                // a step of the follower
    TASK_KIND_COUNT,
};

struct broker_connection {
    const char *endpoint;
    void *socket;
    void *monitor;           // of the socket; NULL for an embedded broker
    bool has_joined;         // An assignment has come over the present connection.
    uint64_t logged_trouble; // a hash of what was last logged, or 0 while all is well
    double reopen_at;        // by the steady clock, as are the times below; or infinity

    struct shards assigned; // by this broker's last assignment
    double assigned_at;     // when that came

    // The newest format that the broker reads. It is 0 for one that does not say, or refuses this
    // worker as of another release.
    uint32_t store_format;
    double store_format_until; // After this it is no longer known.
};

// The arguments and the result of one call of follower_step.
struct follow_step {
    struct digest library;
    struct shards wanted;
    bool save; // save the snapshot afterwards
    bool more; // another step is needed
    bool failed;
};

struct worker_task {
    struct task queued; // first, so that a pool's task can be cast back
    LIST_ENTRY(worker_task) entry;
    struct arena arena;
    enum task_kind kind;
    atomic_bool cancelled;

    // For a scan or an extraction.
    struct broker_connection *broker;
    uint64_t id; // of the broker's message
    const void *request;
    const void *reply;
    bool awaits_log; // a scan that is in no pool yet, because the follower is behind its position

    // For TASK_FOLLOW.
    struct follow_step step;
};

// When the follower next has to run, and towards what.
struct catch_up {
    struct digest library; // none until a broker has sent an assignment
    struct shards wanted;
    bool is_due;
    bool is_running;
    double not_before; // by the steady clock, as is next_save
    double next_save;
};

struct worker {
    // These are set at the start, and any thread may use them.
    struct arena arena; // but for this, which only the loop's thread adds to
    const struct settings *settings;
    const struct log *log;
    const char *name;
    bool embedded;
    int folder_lock; // a file descriptor, or -1
    struct route route;
    struct mailbox *mailbox;
    struct shard_set *shard_set;
    struct follower *follower;

    atomic_int stop_requests;
    atomic_bool interrupt_links; // makes every request to a broker give up

    // Each of these belongs to one thread of a pool.
    struct link *follower_link;
    struct extract_slot *slots; // those of the background pool, then those of the urgent one
    size_t slot_count;

    // The rest belongs to the loop's thread.
    struct broker_connection *brokers;
    size_t broker_count;
    struct thread_pool *pools[TASK_KIND_COUNT];
    LIST_HEAD(, worker_task) tasks; // all that have not ended, wherever they are
    struct catch_up catch_up;
    bool has_checked_in; // it has been given a background extraction
    double next_heartbeat;
};

// connections.c

// Makes the socket for the broker's endpoint. Close it even if that fails.
enum status connection_open(struct worker *worker, struct broker_connection *broker,
                            struct error *error);
void connection_close(struct broker_connection *broker);

// Logs what has gone wrong with the connection, and replaces the socket when that is due.
void connection_maintain(struct worker *worker, struct broker_connection *broker);

// These take note of the broker's answer to a heartbeat.
void connection_note_assignment(const struct worker *worker, struct broker_connection *broker);
void connection_note_refusal(const struct worker *worker, struct broker_connection *broker,
                             const struct error *refusal);

// brokers.c

// Tells every broker how the worker is, or that it is leaving.
void worker_send_heartbeats(struct worker *worker, bool leaving);

// Acts on all the messages that have come from this broker.
void worker_receive_from(struct worker *worker, struct broker_connection *broker);

// Whether a broker that has spoken in the last `seconds` has shards assigned to this worker.
bool worker_has_assigned_shards(const struct worker *worker, double seconds);

// tasks.c

// Makes a task and lists it. It is not yet in a pool.
struct worker_task *worker_task_new(struct worker *worker, enum task_kind kind);
void worker_task_submit(struct worker *worker, struct worker_task *task);

// What the pools' threads do. The context is the worker.
thread_pool_work worker_task_run;

// Passes on the result of a task that has come back, and destroys it.
void worker_task_finish(struct worker *worker, struct worker_task *task);

// The task must be in no pool.
void worker_task_destroy(struct worker_task *task);

// catch_up.c

// Takes note of the library and the shards that the brokers want this worker to hold.
void catch_up_set_target(struct worker *worker, struct digest library, struct shards wanted);

// Takes note of the end of the log, as an assignment gives it.
void catch_up_note_log_end(struct worker *worker, struct log_position end);

// Submits the scan, or has it wait until the follower has reached its position.
void catch_up_admit_scan(struct worker *worker, struct worker_task *scan);

// Starts a step of the follower if one is due and none is running.
void catch_up_start_step(struct worker *worker);
void catch_up_finish_step(struct worker *worker, const struct follow_step *step);
