#include "client/http/user_load.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <pthread.h>
#include <stdlib.h>

struct user_load {
    pthread_mutex_t lock;
    LIST_HEAD(, counted_request) requests; // no more than the server has connections
};

struct user_load *user_load_new(void)
{
    struct user_load *load = NEW(struct user_load);
    pthread_mutex_init(&load->lock, NULL);
    return load;
}

void user_load_destroy(struct user_load *load)
{
    pthread_mutex_destroy(&load->lock);
    free(load);
}

bool user_load_begin(struct user_load *load, struct counted_request *request, const char *user,
                     uint32_t most)
{
    pthread_mutex_lock(&load->lock);
    uint32_t count = 0;
    for (const struct counted_request *other = LIST_FIRST(&load->requests); other;
         other = LIST_NEXT(other, in_list))
        if (text_equal(other->user, user))
            count++;
    if (count < most) {
        request->user = user;
        LIST_INSERT_HEAD(&load->requests, request, in_list);
    }
    pthread_mutex_unlock(&load->lock);
    return count < most;
}

void user_load_end(struct user_load *load, struct counted_request *request)
{
    if (!request->user)
        return;
    pthread_mutex_lock(&load->lock);
    LIST_REMOVE(request, in_list);
    pthread_mutex_unlock(&load->lock);
    request->user = NULL;
}
