// Counts the requests that each named user has in hand. Each takes one of the server's threads, so
// one user could otherwise take them all. Any number of threads may use it at once.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

struct user_load;

// One request's place in the count. Zeroed, it is not counted.
struct counted_request {
    LIST_ENTRY(counted_request) in_list;
    const char *user;
};

struct user_load *user_load_new(void);
void user_load_destroy(struct user_load *load);

// Counts the request, unless its user has the most already. The name must last until the end.
bool user_load_begin(struct user_load *load, struct counted_request *request, const char *user,
                     uint32_t most);

// It does nothing for a request that is not counted.
void user_load_end(struct user_load *load, struct counted_request *request);
