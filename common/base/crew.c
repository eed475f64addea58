#include "common/base/crew.h"

#include "common/base/memory.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct line {
    pthread_mutex_t lock;
    struct chore *first, *last;
};

struct mailbox {
    struct line line;
    int descriptor;
};

struct crew {
    struct line line;
    pthread_cond_t wanted;
    crew_work *work;
    void *context;
    struct mailbox *done;
    pthread_t *threads;
    unsigned size, started, numbered, unfinished;
    bool leaving;
};

static void append(struct line *line, struct chore *chore)
{
    chore->next = NULL;
    *(line->first ? &line->last->next : &line->first) = chore;
    line->last = chore;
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

struct chore *mailbox_take(struct mailbox *mailbox)
{
    eventfd_t count;
    eventfd_read(mailbox->descriptor, &count);
    pthread_mutex_lock(&mailbox->line.lock);
    struct chore *first = mailbox->line.first;
    mailbox->line.first = NULL;
    pthread_mutex_unlock(&mailbox->line.lock);
    return first;
}

static void post(struct mailbox *mailbox, struct chore *chore)
{
    pthread_mutex_lock(&mailbox->line.lock);
    append(&mailbox->line, chore);
    pthread_mutex_unlock(&mailbox->line.lock);
    mailbox_wake(mailbox);
}

static void *serve(void *argument)
{
    struct crew *crew = argument;
    pthread_mutex_lock(&crew->line.lock);
    unsigned hand = crew->numbered++;
    while (crew->line.first || !crew->leaving) {
        struct chore *chore = crew->line.first;
        if (!chore) {
            pthread_cond_wait(&crew->wanted, &crew->line.lock);
            continue;
        }
        crew->line.first = chore->next;
        pthread_mutex_unlock(&crew->line.lock);
        crew->work(crew->context, hand, chore);
        pthread_mutex_lock(&crew->line.lock);
        crew->unfinished--;
        post(crew->done, chore);
    }
    pthread_mutex_unlock(&crew->line.lock);
    return NULL;
}

struct crew *crew_new(unsigned size, crew_work *work, void *context, struct mailbox *done)
{
    struct crew *crew = NEW(struct crew);
    *crew = (struct crew){.work = work, .context = context, .done = done, .size = size};
    crew->threads = NEW_ARRAY(pthread_t, size);
    pthread_mutex_init(&crew->line.lock, NULL);
    pthread_cond_init(&crew->wanted, NULL);
    return crew;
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

void crew_give(struct crew *crew, struct chore *chore)
{
    pthread_mutex_lock(&crew->line.lock);
    append(&crew->line, chore);
    if (++crew->unfinished > crew->started && crew->started < crew->size)
        crew->started += thread_start(&crew->threads[crew->started], serve, crew);
    if (crew->started == 0)
        abort();
    pthread_mutex_unlock(&crew->line.lock);
    pthread_cond_signal(&crew->wanted);
}

void crew_destroy(struct crew *crew)
{
    pthread_mutex_lock(&crew->line.lock);
    crew->leaving = true;
    pthread_cond_broadcast(&crew->wanted);
    pthread_mutex_unlock(&crew->line.lock);
    for (unsigned i = 0; i < crew->started; i++)
        pthread_join(crew->threads[i], NULL);
    pthread_cond_destroy(&crew->wanted);
    pthread_mutex_destroy(&crew->line.lock);
    free(crew->threads);
    free(crew);
}
