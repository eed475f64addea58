// Threads that join in one piece of work at a time.
#pragma once

struct pool;

// The caller of pool_run counts as one of the threads. The others start with the first run.
struct pool *pool_new(unsigned threads);
void pool_destroy(struct pool *pool);

// Calls `work` on this thread and on those of the pool that are free, and waits for all of them.
// The work shares itself out, and must be done when any one call has found nothing left to take.
void pool_run(struct pool *pool, void (*work)(void *context), void *context);
