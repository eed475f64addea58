#include "common/base/thread_pool.h"

#include "common/base/memory.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct line {
    pthread_mutex_t lock;
    struct task *first, *last;
};

struct mailbox {
    struct line line;
    int descriptor;
};

struct thread_pool {
    struct line line;
    pthread_cond_t wanted;
    thread_pool_work *work;
    void *context;
    struct mailbox *done;
    pthread_t *threads;
    unsigned size, started, numbered, unfinished;
    bool leaving;
};

static void append(struct line *line, struct task *task)
{
    task->next = NULL;
    *(line->first ? &line->last->next : &line->first) = task;
    line->last = task;
}

struct mailbox *mailbox_new(void)
{
    struct mailbox *mailbox = NEW(struct mailbox);
    pthread_mutex_init(&mailbox->line.lock, NULL);
    mailbox->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    return mailbox;
}

void mailbox_destroy(struct mailbox *mailbox)
{
    close(mailbox->descriptor);
    pthread_mutex_destroy(&mailbox->line.lock);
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
    eventfd_t count;
    eventfd_read(mailbox->descriptor, &count);
    pthread_mutex_lock(&mailbox->line.lock);
    struct task *first = mailbox->line.first;
    mailbox->line.first = NULL;
    pthread_mutex_unlock(&mailbox->line.lock);
    return first;
}

static void post(struct mailbox *mailbox, struct task *task)
{
    pthread_mutex_lock(&mailbox->line.lock);
    append(&mailbox->line, task);
    pthread_mutex_unlock(&mailbox->line.lock);
    mailbox_wake(mailbox);
}

static void *serve(void *argument)
{
    struct thread_pool *pool = argument;
    pthread_mutex_lock(&pool->line.lock);
    unsigned thread = pool->numbered++;
    while (pool->line.first || !pool->leaving) {
        struct task *task = pool->line.first;
        if (!task) {
            pthread_cond_wait(&pool->wanted, &pool->line.lock);
            continue;
        }
        pool->line.first = task->next;
        pthread_mutex_unlock(&pool->line.lock);
        pool->work(pool->context, thread, task);
        pthread_mutex_lock(&pool->line.lock);
        pool->unfinished--;
        post(pool->done, task);
    }
    pthread_mutex_unlock(&pool->line.lock);
    return NULL;
}

struct thread_pool *thread_pool_new(unsigned size, thread_pool_work *work, void *context,
                                    struct mailbox *done)
{
    struct thread_pool *pool = NEW(struct thread_pool);
    *pool = (struct thread_pool){.work = work, .context = context, .done = done, .size = size};
    pool->threads = NEW_ARRAY(pthread_t, size);
    pthread_mutex_init(&pool->line.lock, NULL);
    pthread_cond_init(&pool->wanted, NULL);
    return pool;
}

bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void thread_pool_submit(struct thread_pool *pool, struct task *task)
{
    pthread_mutex_lock(&pool->line.lock);
    append(&pool->line, task);
    if (++pool->unfinished > pool->started && pool->started < pool->size)
        pool->started += thread_start(&pool->threads[pool->started], serve, pool);
    if (pool->started == 0)
        abort();
    pthread_mutex_unlock(&pool->line.lock);
    pthread_cond_signal(&pool->wanted);
}

void thread_pool_destroy(struct thread_pool *pool)
{
    pthread_mutex_lock(&pool->line.lock);
    pool->leaving = true;
    pthread_cond_broadcast(&pool->wanted);
    pthread_mutex_unlock(&pool->line.lock);
    for (unsigned i = 0; i < pool->started; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->wanted);
    pthread_mutex_destroy(&pool->line.lock);
    free(pool->threads);
    free(pool);
}
