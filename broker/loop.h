// The broker's state, for the files that make up its loop.
#pragma once

#include "broker/access.h"
#include "broker/broker.h"
#include "broker/library/handlers.h"

#include <stdatomic.h>
#include <sys/queue.h>

// Each has its own threads, so that a search never waits behind a write to the disk.
enum lane { LANE_SEARCH, LANE_READ, LANE_WRITE, LANE_UPKEEP, LANE_COUNT };

enum { THREADS_PER_LANE = 2, COLLECTION_CHECK = 3600 }; // the latter in seconds

enum origin { FROM_CLIENT, FOR_JOB, FOR_UPKEEP, FOR_COLLECTION, ORIGIN_COUNT };

struct call {
    struct request request; // only the lane's thread may touch it while it is there
    struct error error;
    enum status status;

    TAILQ_ENTRY(call) in_hand;
    uint64_t token;
    enum origin origin;
    enum lane lane;
    struct peer peer;
    enum message_type type;
    uint64_t id, ticket;
    double arrived;
    bool in_core;
    atomic_bool abandoned; // its client has gone
};

struct lane_state {
    struct thread_pool *pool;
    struct store_session sessions[THREADS_PER_LANE];
};

struct broker {
    struct arena arena;
    struct library library;
    struct access access;
    void *router;
    bool embedded;
    atomic_bool stopping;
    struct mailbox *mailbox;
    struct lane_state lanes[LANE_COUNT];
    struct core *core;

    TAILQ_HEAD(, call) calls;
    size_t call_counts[ORIGIN_COUNT];
    uint64_t last_token;
    struct position position; // the newest that any call has seen
    bool runs_jobs, jobs_may_wait, claiming;
    double next_upkeep, next_collection;
    struct counters counters;
};

// calls.c
struct call *call_new(struct broker *broker, enum origin origin, enum lane lane, handler *first);
void call_destroy(struct broker *broker, struct call *call);
void call_work(void *lane, unsigned thread, struct task *task);
void call_give(struct broker *broker, struct call *call);
void call_returned(struct broker *broker, struct call *call);
void calls_remind_clients(struct broker *broker);
void calls_start_tasks(struct broker *broker);

// Steps the core, and carries out its actions.
void broker_decide(struct broker *broker, struct event event);
void broker_refuse(struct broker *broker, const struct peer *peer, uint64_t id,
                   const struct error *error);

// intake.c. Gives false once no message waits.
bool intake_receive(struct broker *broker);
