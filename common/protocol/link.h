// Requests to a broker, one at a time, failing over among several. It belongs to one thread.
#pragma once

#include "common/protocol/wire.h"

#include <stdatomic.h>

// How to reach a broker. All of it must outlast the link.
struct route {
    void *context; // ZeroMQ's
    const char **endpoints;
    size_t endpoint_count;
    struct credentials credentials;
    double retry_for;             // seconds to try for while no broker or store answers
    const atomic_bool *cancelled; // or NULL
};

struct link;

struct link *link_new(const struct route *route);
void link_destroy(struct link *link);

// Sends the request, again if need be, and unpacks its reply into the arena. Both have the bodies
// of their type, and may be NULL where there is nothing. Waits for as long as the broker says that
// it is at work.
enum status link_call(struct link *link, struct arena *arena, enum message_type type,
                      const void *request, void *reply, struct error *error);
