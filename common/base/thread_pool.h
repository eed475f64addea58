// Blocking work beside an event loop: the loop gives tasks to a pool of threads, and finds them
// done in its mailbox, whose descriptor it polls.
#pragma once

#include <pthread.h>
#include <stdbool.h>

// Starts a thread, and says whether it could. The thread blocks all signals, since those are the
// business of the program that akin runs in.
bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

// A piece of work is any struct that has this as its first member. It belongs to one thread at a
// time: to the pool from when it is submitted until it is taken from the mailbox.
struct task {
    struct task *next;
};

// Where finished tasks wait for the event loop. Several pools may share one.
struct mailbox;

struct mailbox *mailbox_new(void);
void mailbox_destroy(struct mailbox *mailbox);

// Returns a file descriptor to poll. It becomes readable when a task is done.
int mailbox_descriptor(const struct mailbox *mailbox);

// Makes the descriptor readable without a task. It is safe to call in a signal handler.
void mailbox_wake(struct mailbox *mailbox);

// Takes all the finished tasks, linked in the order in which they finished; or NULL. It does not
// wait.
struct task *mailbox_take(struct mailbox *mailbox);

struct thread_pool;

// Does one task. `thread` is the thread's number in the pool, from 0.
typedef void thread_pool_work(void *context, unsigned thread, struct task *task);

// Makes a pool of at most `size` threads, which start only as they are needed and take no signals.
struct thread_pool *thread_pool_new(unsigned size, thread_pool_work *work, void *context,
                                    struct mailbox *done);

// Queues a task. Tasks start in the order in which they were submitted.
void thread_pool_submit(struct thread_pool *pool, struct task *task);

// Waits until all submitted tasks are done, and then frees the pool.
void thread_pool_destroy(struct thread_pool *pool);
