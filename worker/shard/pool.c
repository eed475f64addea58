#include "worker/shard/pool.h"

#include "common/base/memory.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t begun, ended;
    pthread_t *threads;
    unsigned size, started, working;
    unsigned long round;
    void (*work)(void *context); // NULL once the round takes no more threads
    void *context;
    bool taken, leaving;
};

struct pool *pool_new(unsigned threads)
{
    struct pool *pool = NEW(struct pool);
    pool->size = threads - 1;
    pool->threads = NEW_ARRAY(pthread_t, threads);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->begun, NULL);
    pthread_cond_init(&pool->ended, NULL);
    return pool;
}

static void *help(void *argument)
{
    struct pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    for (unsigned long seen = 0; !pool->leaving;) {
        if (!pool->work || seen == pool->round) {
            pthread_cond_wait(&pool->begun, &pool->lock);
            continue;
        }
        void (*work)(void *) = pool->work;
        void *context = pool->context;
        seen = pool->round;
        pool->working++;
        pthread_mutex_unlock(&pool->lock);
        work(context);
        pthread_mutex_lock(&pool->lock);
        if (--pool->working == 0)
            pthread_cond_signal(&pool->ended);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

void pool_run(struct pool *pool, void (*work)(void *context), void *context)
{
    pthread_mutex_lock(&pool->lock);
    bool leads = !pool->taken && pool->size;
    if (leads) {
        while (pool->started < pool->size &&
               pthread_create(&pool->threads[pool->started], NULL, help, pool) == 0)
            pool->started++;
        pool->taken = true;
        pool->work = work;
        pool->context = context;
        pool->round++;
        pthread_cond_broadcast(&pool->begun);
    }
    pthread_mutex_unlock(&pool->lock);
    work(context);
    if (!leads)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->work = NULL;
    while (pool->working)
        pthread_cond_wait(&pool->ended, &pool->lock);
    pool->taken = false;
    pthread_mutex_unlock(&pool->lock);
}

void pool_destroy(struct pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->leaving = true;
    pthread_cond_broadcast(&pool->begun);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 0; i < pool->started; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->begun);
    pthread_cond_destroy(&pool->ended);
    pthread_mutex_destroy(&pool->lock);
    free(pool->threads);
    free(pool);
}
