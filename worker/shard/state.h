// The shard_set, for the files of this folder.
#pragma once

#include "worker/shard/pool.h"
#include "worker/shard/segment.h"
#include "worker/shard/shard_set.h"

#include <pthread.h>

struct shard_set {
    struct pool *pool;
    const struct kernels *kernels;
    uint64_t expired;
    bool trusts_files;

    pthread_mutex_t lock; // for the rest, which the one thread that changes it may read without
    struct segment **segments; // larger and older first
    size_t count;
    struct shard_set_size size;
};

// Replaces `count` segments from `first` on with one, or with none.
void shard_set_splice(struct shard_set *shard_set, size_t first, size_t count,
                      struct segment *segment);
