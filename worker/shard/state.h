// The inside of a shard set, for the files that implement shard_set.h: shard_set.c changes it,
// scan.c searches it, catalog_scan.c answers catalog queries, and snapshot.c saves and loads it.
#pragma once

#include "worker/shard/fork_join.h"
#include "worker/shard/segment.h"
#include "worker/shard/shard_set.h"

#include <pthread.h>

struct shard_set {
    struct fork_join *team;
    const struct kernels *kernels;
    uint64_t expired; // no scan can see the parts that were removed by this sequence
    bool trusts_files;
    bool has_new_stamps;
    const char *cache_folder; // in that of the snapshot, once that is known
    struct arena arena;       // for that

    // The lock guards the rest. The one thread that changes the set may read them without it.
    pthread_mutex_t lock;
    struct segment **segments; // the oldest first
    size_t segment_count;
    struct shard_set_size size;
};

// Releases `count` segments from `first` on, and puts one in their place, or none if it is NULL.
// The set takes over the caller's reference to it.
void shard_set_splice(struct shard_set *shard_set, size_t first, size_t count,
                      struct segment *segment);

// Takes a reference to each of the current segments, so that they stay while the set changes.
struct segment_list shard_set_retain_segments(struct shard_set *shard_set, struct arena *arena);
void segment_list_release(struct segment_list segments);
