// Blocking work beside an event loop: the loop gives chores to a crew of threads, and finds them
// done in its mailbox, whose descriptor it polls.
#pragma once

#include <pthread.h>
#include <stdbool.h>

// The thread takes no signals, which are the host program's business.
bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

// The first member of whatever is handed over. It belongs to one thread at a time.
struct chore {
    struct chore *next;
};

struct mailbox;

struct mailbox *mailbox_new(void);
void mailbox_destroy(struct mailbox *mailbox);
int mailbox_descriptor(const struct mailbox *mailbox);

// Makes the descriptor readable. Safe in a signal handler.
void mailbox_wake(struct mailbox *mailbox);

// All the chores that are done, linked in order; or NULL.
struct chore *mailbox_take(struct mailbox *mailbox);

struct crew;

// `hand` is the thread's number in the crew, from 0.
typedef void crew_work(void *context, unsigned hand, struct chore *chore);

// Threads start only as they are needed, and take no signals.
struct crew *crew_new(unsigned size, crew_work *work, void *context, struct mailbox *done);
void crew_give(struct crew *crew, struct chore *chore);

// Finishes all chores first.
void crew_destroy(struct crew *crew);
