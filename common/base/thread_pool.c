// A pool and a mailbox are each a queue of tasks under a lock. A thread moves a task from the one
// to the other, and an eventfd tells the event loop of it.
#include "common/base/thread_pool.h"

#include "common/base/memory.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

// First in, first out. `last` means nothing while the queue is empty.
struct task_queue {
    struct task *first, *last;
};

struct mailbox {
    int descriptor;
    pthread_mutex_t lock; // guards the queue
    struct task_queue finished;
};

struct thread_pool {
    thread_pool_work *work;
    void *context;
    struct mailbox *done;
    unsigned size;

    pthread_mutex_t lock;   // guards all that follows
    pthread_cond_t changed; // signalled when a task is queued, or the pool is stopping
    struct task_queue waiting;
    pthread_t *threads;
    unsigned thread_count; // started so far
    unsigned next_number;  // for the next thread that begins to run
    unsigned unfinished;   // tasks that are waiting or running
    bool stopping;
};

bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    // A new thread inherits the signal mask of the thread that starts it.
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static void enqueue(struct task_queue *queue, struct task *task)
{
    task->next = NULL;
    if (queue->first)
        queue->last->next = task;
    else
        queue->first = task;
    queue->last = task;
}

struct mailbox *mailbox_new(void)
{
    struct mailbox *mailbox = NEW(struct mailbox);
    pthread_mutex_init(&mailbox->lock, NULL);
    mailbox->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    return mailbox;
}

void mailbox_destroy(struct mailbox *mailbox)
{
    close(mailbox->descriptor);
    pthread_mutex_destroy(&mailbox->lock);
    free(mailbox);
}

int mailbox_descriptor(const struct mailbox *mailbox)
{
    return mailbox->descriptor;
}

void mailbox_wake(struct mailbox *mailbox)
{
    eventfd_write(mailbox->descriptor, 1);
}

struct task *mailbox_take(struct mailbox *mailbox)
{
    // The descriptor is reset first, so that a task which arrives meanwhile wakes the loop again.
    eventfd_t wake_count;
    eventfd_read(mailbox->descriptor, &wake_count);

    pthread_mutex_lock(&mailbox->lock);
    struct task *first = mailbox->finished.first;
    mailbox->finished.first = NULL;
    pthread_mutex_unlock(&mailbox->lock);
    return first;
}

static void mailbox_post(struct mailbox *mailbox, struct task *task)
{
    pthread_mutex_lock(&mailbox->lock);
    enqueue(&mailbox->finished, task);
    pthread_mutex_unlock(&mailbox->lock);
    mailbox_wake(mailbox);
}

// The body of each thread. It holds the pool's lock except while it waits or works.
static void *run_tasks(void *argument)
{
    struct thread_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    unsigned number = pool->next_number++;

    while (pool->waiting.first || !pool->stopping) {
        struct task *task = pool->waiting.first;
        if (!task) {
            pthread_cond_wait(&pool->changed, &pool->lock);
            continue;
        }
        pool->waiting.first = task->next;

        pthread_mutex_unlock(&pool->lock);
        pool->work(pool->context, number, task);
        pthread_mutex_lock(&pool->lock);

        pool->unfinished--;
        mailbox_post(pool->done, task);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

struct thread_pool *thread_pool_new(unsigned size, thread_pool_work *work, void *context,
                                    struct mailbox *done)
{
    struct thread_pool *pool = NEW(struct thread_pool);
    *pool = (struct thread_pool){.work = work, .context = context, .done = done, .size = size};
    pool->threads = NEW_ARRAY(pthread_t, size);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->changed, NULL);
    return pool;
}

void thread_pool_submit(struct thread_pool *pool, struct task *task)
{
    pthread_mutex_lock(&pool->lock);
    enqueue(&pool->waiting, task);
    pool->unfinished++;

    bool wants_thread = pool->unfinished > pool->thread_count && pool->thread_count < pool->size;
    if (wants_thread && thread_start(&pool->threads[pool->thread_count], run_tasks, pool))
        pool->thread_count++;
    // Fewer threads than were wanted are only slower, but with none the task would never be done.
    if (pool->thread_count == 0)
        abort();

    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->changed);
}

void thread_pool_destroy(struct thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);

    for (unsigned i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);

    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
    free(pool->threads);
    free(pool);
}
