// The state that the parts of the core share.
#pragma once

#include "broker/core/core.h"

struct member {
    char *name, *kernel;
    struct peer peer;
    struct heartbeat latest; // without its pointers
    double heard;
    struct shards wanted, assigned;
    uint64_t loaded;
    uint32_t scans, orders;     // in hand
    uint64_t rank[SHARD_COUNT]; // its claim to each shard, by rendezvous hashing
};

struct core {
    struct core_options options;
    double now;
    struct actions *actions; // of the current step
    uint64_t last_id;

    struct member **members;
    size_t member_count;
    bool settled;

    struct run *runs;    // oldest first
    double typical_scan; // seconds
    struct errand *errands;
    uint64_t shared, hedged, cancelled;
};

struct action *core_act(struct core *core, enum action_kind kind, uint64_t id);
void core_send(struct core *core, const struct member *member, enum message_type type, uint64_t id,
               struct bytes body);

// Whether a message that was sent then is missing from the member's heartbeat, and so was lost.
bool core_was_dropped(const struct core *core, const struct heartbeat *heartbeat, uint64_t id,
                      double sent);

// members.c
struct member *members_find(const struct core *core, const struct peer *peer);
void members_hear(struct core *core, const struct peer *peer, const struct heartbeat *heartbeat);
void members_remove(struct core *core, struct member *member);
void members_tick(struct core *core);

// searches.c
void searches_add(struct core *core, uint64_t id, const struct search *search);
void searches_take_reply(struct core *core, struct member *member, uint64_t id,
                         const struct scan_reply *reply);
void searches_abandon(struct core *core, uint64_t id);
// Gives up the member's scans: all, or those that its heartbeat shows to be lost.
void searches_recall(struct core *core, struct member *member, const struct heartbeat *heartbeat);
void searches_advance(struct core *core);
void searches_clear(struct core *core);

// errands.c
void errands_add(struct core *core, uint64_t id, struct bytes order, bool urgent);
void errands_take_reply(struct core *core, struct member *member, uint64_t id,
                        const struct extract_reply *reply);
void errands_abandon(struct core *core, uint64_t id);
void errands_recall(struct core *core, struct member *member, const struct heartbeat *heartbeat);
void errands_advance(struct core *core);
void errands_clear(struct core *core);
