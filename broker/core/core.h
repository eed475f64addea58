// The broker's decisions: who holds which shard, who scans it, and who extracts a file. It is a
// function from state and event to state and actions, with no I/O and no clock inside, so a
// simulation can drive it as well as a socket.
//
//     struct actions actions = {.arena = &arena};
//     core_step(core, &(struct event){.kind = EVENT_TICK, .now = now}, &actions);
//     ... carry out actions.items ...
//
// Every search and every extract job that is given to the core ends in exactly one action with its
// id, unless it is abandoned first. All times are in seconds, on the clock of the events.
#pragma once

#include "common/protocol/wire.h"

// A search that the cache could not answer, or a catalog query.
struct search {
    uint64_t client_id;           // Searches that wait are started fairly among their clients.
    uint64_t request_id;          // It goes to the workers, for their logs.
    struct digest key;            // It is the same for equal queries.
    struct bytes query;           // a packed struct query, which only the workers read
    bool is_catalog_query;        // `query` is a packed struct catalog_query instead.
    uint32_t top;                 // how many hits are wanted
    bool fresh;                   // It takes no answer from the cache or from an equal search.
    struct log_position position; // the state of the library that is searched
    uint64_t since;         // If not 0, only the parts that came after this sequence are scored.
    double deadline;        // when to answer with whatever has been found
    struct shards left_out; // These are not asked for, and count as not having answered.
};

// The workers' answers to a catalog query, as they were packed. No two are for the same shard.
struct catalog_answers {
    struct bytes *items;
    size_t count;
};

struct catalog_answers catalog_answers_copy(struct arena *arena, struct catalog_answers answers);

// Beside each kind stand the members of the event that it uses.
enum event_kind {
    EVENT_TICK,        // Time has passed.
    EVENT_HEARTBEAT,   // peer, heartbeat
    EVENT_PEER_LOST,   // peer
    EVENT_SCANNED,     // peer, id of the worker's message, scanned
    EVENT_EXTRACTED,   // peer, id of the worker's message, extracted
    EVENT_SEARCH,      // id, search
    EVENT_EXTRACT_JOB, // id, extract_job, urgent, file
    EVENT_ABANDONED,   // id of a search or an extract job that is no longer wanted
};

// The caller chooses the id of a search or an extract job, and it comes back in the action that
// ends it. The core copies what it keeps of an event.
struct event {
    enum event_kind kind;
    double now;
    const struct peer *peer;
    uint64_t id;
    const struct heartbeat *heartbeat;
    const struct scan_reply *scanned;
    const struct extract_reply *extracted;
    const struct search *search;
    struct bytes extract_job; // packed
    bool urgent;              // A user is waiting for the extract job.
    const char *file;         // the extract job's, whose suffix may need a converter; or NULL
};

// Beside each kind stand the members of the action that it uses.
enum action_kind {
    ACTION_SEND,          // peer, type, id, body
    ACTION_ASSIGN,        // peer, shards (all that it is to hold)
    ACTION_ANSWER,        // id, ranking or answers, shards (those that did not answer), failure
    ACTION_EXTRACTED,     // id, extracted (NULL where the worker was lost, or there is none)
    ACTION_WORKER_JOINED, // name
    ACTION_WORKER_LEFT,   // name
};

struct action {
    enum action_kind kind;
    struct peer peer;
    enum message_type type;
    uint64_t id;
    struct bytes body;
    struct shards shards;
    struct bytes ranking; // packed
    struct catalog_answers answers;
    const struct failure *failure;
    const struct extract_reply *extracted;
    const char *name;
};

// Actions live in the arena, or point into the event.
struct actions {
    struct arena *arena;
    struct action *items;
    size_t count;
};

struct core_options {
    uint32_t replicas; // how many workers should hold each shard
    double lease;      // how long a worker may be silent before it counts as lost
    double settle_at;  // No shard is placed before this, so that workers have time to turn up.
};

struct core;

struct core *core_new(const struct core_options *options);
void core_destroy(struct core *core);

// Takes in one event, and appends what has to be done about it to the actions.
void core_step(struct core *core, const struct event *event, struct actions *actions);

// Gives how many extract jobs of check-ins the workers have room for in all.
size_t core_extract_capacity(const struct core *core);

size_t core_worker_count(const struct core *core);

// Gives the lowest sequence of the change log that a worker has got to, leaving out those that have
// not begun. It is UINT64_MAX where none has.
uint64_t core_slowest_sequence(const struct core *core);

// Fills the workers, the shards, and the counters of shared, hedged and cancelled searches.
void core_report(const struct core *core, struct arena *arena, struct library_status *status);
