// The broker's decisions: who holds which shard, who scans it, and who extracts a file. It is a
// function from state and event to state and actions, with no I/O and no clock inside, so a
// simulation can drive it as well as a socket.
#pragma once

#include "common/protocol/wire.h"

// A search that the cache could not answer.
struct search {
    uint64_t client;  // for fairness
    uint64_t request; // for the logs
    struct digest key;
    struct bytes query;
    uint32_t top;
    bool alone; // shares no run with an equal search
    struct position position;
    uint64_t since;
    double deadline;
};

enum event_kind {
    EVENT_TICK,
    EVENT_HEARTBEAT, // peer, heartbeat
    EVENT_LOST,      // peer
    EVENT_SCANNED,   // peer, id, scanned
    EVENT_EXTRACTED, // peer, id, extracted
    EVENT_SEARCH,    // id, search
    EVENT_ORDER,     // id, order, urgent
    EVENT_ABANDONED, // id, of a search or an order
};

// The id of a search or an order is the caller's, and comes back with its action.
struct event {
    enum event_kind kind;
    double now;
    const struct peer *peer;
    uint64_t id;
    const struct heartbeat *heartbeat;
    const struct scan_reply *scanned;
    const struct extract_reply *extracted;
    const struct search *search;
    struct bytes order;
    bool urgent;
};

enum action_kind {
    ACTION_SEND,      // peer, type, id, body
    ACTION_ASSIGN,    // peer, shards
    ACTION_ANSWER,    // id, ranking, shards (those that did not answer), failure
    ACTION_EXTRACTED, // id, extracted: NULL where the worker was lost, or there is none
    ACTION_JOINED,    // name
    ACTION_LEFT,      // name
};

struct action {
    enum action_kind kind;
    struct peer peer;
    enum message_type type;
    uint64_t id;
    struct bytes body;
    struct shards shards;
    struct bytes ranking; // packed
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
    uint32_t replicas;
    double lease;  // seconds of silence after which a worker counts as lost
    double settle; // the time until which workers that were there before may still turn up
};

struct core;

struct core *core_new(const struct core_options *options);
void core_destroy(struct core *core);
void core_step(struct core *core, const struct event *event, struct actions *actions);

// How many orders for check-ins the workers have room for in all.
size_t core_capacity(const struct core *core);

// Fills the workers, the shards, and the counters of shared, hedged and cancelled searches.
void core_report(const struct core *core, struct arena *arena, struct library_status *status);
