// Blocking work beside an event loop: the loop gives tasks to a pool of threads, and finds them
// done in its mailbox, whose descriptor it polls.
#pragma once

#include <pthread.h>
#include <stdbool.h>

// The thread takes no signals, which are the host program's business.
bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

// The first member of whatever is handed over. It belongs to one thread at a time.
struct task {
    struct task *next;
};

struct mailbox;

struct mailbox *mailbox_new(void);
void mailbox_destroy(struct mailbox *mailbox);
int mailbox_descriptor(const struct mailbox *mailbox);

// Makes the descriptor readable. Safe in a signal handler.
void mailbox_wake(struct mailbox *mailbox);

// All the tasks that are done, linked in order; or NULL.
struct task *mailbox_take(struct mailbox *mailbox);

struct thread_pool;

// `thread` is the thread's number in the pool, from 0.
typedef void thread_pool_work(void *context, unsigned thread, struct task *task);

// Threads start only as they are needed, and take no signals.
struct thread_pool *thread_pool_new(unsigned size, thread_pool_work *work, void *context,
                                    struct mailbox *done);
void thread_pool_submit(struct thread_pool *pool, struct task *task);

// Finishes all tasks first.
void thread_pool_destroy(struct thread_pool *pool);
