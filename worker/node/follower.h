// Keeps a worker's shard_set in step with the change log, and knows what they can answer for.
// A step blocks and belongs to one thread at a time; any thread may ask meanwhile.
#pragma once

#include "common/protocol/link.h"
#include "worker/shard/shard_set.h"

struct follower;

// What a snapshot needs to carry on.
struct bookmark {
    struct digest library;
    struct shards held;
    struct position position;
};

extern const struct schema bookmark_schema;

struct standing {
    struct shards ready, damaged;
    struct position position;
    uint64_t drops; // rises whenever shards are forgotten
};

// Takes up the snapshot in the folder. Where it can't, it starts empty and fails with the reason.
struct follower *follower_new(struct shard_set *shard_set, const char *folder);
enum status follower_load(struct follower *follower, struct error *error);
void follower_destroy(struct follower *follower);

// Fetches and applies one batch towards holding the wanted shards at the end of the log.
enum status follower_step(struct follower *follower, struct link *link, struct digest library,
                          struct shards wanted, bool *more, struct error *error);

// Does nothing unless something has changed.
enum status follower_save(struct follower *follower, struct error *error);

struct standing follower_standing(struct follower *follower);

// The shards that can be scanned at this position, which may be of a history that was not followed.
struct shards follower_covers(struct follower *follower, struct position position);
