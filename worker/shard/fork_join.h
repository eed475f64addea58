// A team of threads that run one function at once, while the caller joins in and then waits for
// them all. That is how a scan uses the processor's cores. For separate tasks that nobody waits
// for, see common/base/thread_pool.h.
#pragma once

struct fork_join;

// The caller of fork_join_run counts as one of the threads. The others, the helpers, are started by
// the first run.
struct fork_join *fork_join_new(unsigned threads);

// No run may be under way.
void fork_join_destroy(struct fork_join *team);

// Calls `work` on this thread and on each helper that wakes in time, and waits for all those calls.
// If another thread's run has the helpers, it calls `work` on this thread alone.
//
// So the work has to share itself out: each call takes pieces from a common supply until none is
// left, and it must not matter how many calls there are.
void fork_join_run(struct fork_join *team, void (*work)(void *context), void *context);
