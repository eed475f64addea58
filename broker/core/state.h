// The state that the files of the core share, and what each of them offers the others.
#pragma once

#include "broker/core/core.h"

// What the broker knows of one worker.
struct known_worker {
    char *name;
    char *kernel; // the name of the vector code that it scans with
    struct peer peer;
    struct heartbeat heartbeat; // its latest, with the pointers set to NULL
    double heard_at;

    uint64_t shard_weights[SHARD_COUNT]; // for rendezvous hashing; see placement.c
    struct shards wanted;                // what it should hold once nothing moves any more
    struct shards assigned;              // what it has been told to hold for now
    uint64_t shards_loaded;              // since it joined

    // The suffixes that it has a converter for, which live in the arena.
    const char **converters;
    size_t converter_count;
    struct arena arena;

    // How many it has been sent and has not answered yet.
    uint32_t open_scans, open_extract_jobs;
};

struct core {
    struct core_options options;
    double now;              // of the current step
    struct actions *actions; // of the current step
    uint64_t last_message_id;

    struct known_worker **workers;
    size_t worker_count;
    double settle_at; // Until then more workers are expected, and no shard moves.
    bool settled;     // whether that time had come at the last heartbeat or tick

    struct search_run *runs;                 // oldest first
    double typical_scan_time;                // a moving average
    struct queued_extract_job *extract_jobs; // oldest first

    uint64_t shared_searches, hedged_scans, cancelled_searches;
};

// core.c

// Appends an action for the caller to fill in. The pointer lasts until the next one is appended.
struct action *core_add_action(struct core *core, enum action_kind kind, uint64_t id);

// Sends a message to a worker. The body has to live in the arena of the actions.
void core_send(struct core *core, const struct known_worker *worker, enum message_type type,
               uint64_t id, struct bytes body);

// Tells a worker to drop the scan or the extract job that it was sent with this id.
void core_send_cancel(struct core *core, const struct known_worker *worker, uint64_t id);

// Tells whether a worker will never answer a message, going by the work that its heartbeat lists.
// A NULL heartbeat stands for a connection that has ended, with which every message is lost.
bool core_message_is_lost(const struct core *core, const struct heartbeat *heartbeat, uint64_t id,
                          double sent_at);

// workers.c

// Gives the worker at the other end of a connection, or NULL.
struct known_worker *workers_find(const struct core *core, const struct peer *peer);
void workers_take_heartbeat(struct core *core, const struct peer *peer,
                            const struct heartbeat *heartbeat);

// Frees the worker, and hands its shards and its scans to the others.
void workers_remove(struct core *core, struct known_worker *worker);

// Removes the workers that have been silent for too long, and lets shards move on.
void workers_tick(struct core *core);

// placement.c

// Works out a new worker's `shard_weights` from its name.
void placement_weigh_shards(struct known_worker *worker);

// Works out each worker's `wanted`. Call it when a worker comes, goes or starts to drain.
void placement_plan(struct core *core);

// Works out each worker's `assigned`, and tells those for which it has changed. `always_tell` is
// told in any case, unless it is NULL.
void placement_assign(struct core *core, const struct known_worker *always_tell);
void placement_send_assignment(struct core *core, const struct known_worker *worker);

// searches.c

void searches_add(struct core *core, uint64_t id, const struct search *search);

// Does nothing if no search has the id.
void searches_abandon(struct core *core, uint64_t id);

// Answers the searches that are over, starts those that there is room for, and sends their scans.
void searches_advance(struct core *core);

// Drops all searches without an answer.
void searches_clear(struct core *core);

// scans.c

// Takes in a worker's reply. One to a scan that has been given up is ignored.
void scans_take_reply(struct core *core, const struct known_worker *worker, uint64_t id,
                      const struct scan_reply *reply);

// Gives up those of the worker's scans for which core_message_is_lost holds.
void scans_give_up_lost(struct core *core, const struct known_worker *worker,
                        const struct heartbeat *heartbeat);

// extract_queue.c. These are like their namesakes for searches and scans.

void extract_queue_add(struct core *core, const struct event *event);
void extract_queue_abandon(struct core *core, uint64_t id);
void extract_queue_advance(struct core *core);
void extract_queue_clear(struct core *core);
void extract_queue_take_reply(struct core *core, const struct known_worker *worker, uint64_t id,
                              const struct extract_reply *reply);
void extract_queue_give_up_lost(struct core *core, const struct known_worker *worker,
                                const struct heartbeat *heartbeat);
