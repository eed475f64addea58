// Keeps a worker's shard set in step with the change log, and knows for which positions in the log
// each shard can answer.
//
// Loading, saving and taking a step all block, and belong to one thread at a time. Any thread may
// call follower_progress and follower_shards_at meanwhile.
#pragma once

#include "common/protocol/link.h"
#include "worker/shard/shard_set.h"

struct follower;

// How far the log has been followed. It is saved with a snapshot, to carry on from there.
struct checkpoint {
    struct digest library;
    struct shards held; // those that have every change up to the position
    struct log_position position;
};

extern const struct schema checkpoint_schema;

struct follower_progress {
    struct shards ready;   // held, and fit to be scanned
    struct shards damaged; // held, but lacking a part whose record could not be read
    struct log_position position;
    uint64_t drop_count; // rises whenever shards are dropped
};

// The shard set must be empty. The folder is the snapshot's. Both must outlast the follower.
struct follower *follower_new(struct shard_set *shard_set, const char *folder);
void follower_destroy(struct follower *follower);

// Loads the snapshot, before any step. If that fails, the follower is empty and can still be used.
enum status follower_load(struct follower *follower, struct error *error);

// Saves the snapshot, unless nothing has changed since it was loaded or saved.
enum status follower_save(struct follower *follower, struct error *error);

// Fetches and applies some changes, towards holding just the wanted shards of this library at the
// end of its log. After success, `more` says whether another step is needed to get there.
enum status follower_step(struct follower *follower, struct link *link, struct digest library,
                          struct shards wanted, bool *more, struct error *error);

struct follower_progress follower_progress(struct follower *follower);

// The shards that can be scanned at this position. There are none if it is ahead of the follower,
// far behind it, or part of a history that the follower did not follow.
struct shards follower_shards_at(struct follower *follower, struct log_position position);
