// The holdings, for the files of this folder.
#pragma once

#include "worker/shard/holdings.h"
#include "worker/shard/pool.h"
#include "worker/shard/segment.h"

#include <pthread.h>

struct holdings {
    struct pool *pool;
    const struct kernels *kernels;
    uint64_t expired;
    bool trusts_files;

    pthread_mutex_t lock; // for the rest, which the one thread that changes it may read without
    struct segment **segments; // larger and older first
    size_t count;
    struct holdings_size size;
};

// Replaces `count` segments from `first` on with one, or with none.
void holdings_splice(struct holdings *holdings, size_t first, size_t count,
                     struct segment *segment);
