// A link sends requests to a broker, one at a time, and waits for their replies. Where there are
// several brokers it fails over from one to the next. It belongs to one thread.
#pragma once

#include "common/protocol/wire.h"

#include <stdatomic.h>

// How to reach a broker. What it points to must outlast the link.
struct route {
    void *context;          // ZeroMQ's
    const char **endpoints; // of the brokers, in the order in which they are tried
    size_t endpoint_count;
    struct credentials credentials;
    const struct claim *claim;    // goes with each request; may be NULL
    double retry_for;             // seconds to try for while no broker or store answers
    const atomic_bool *cancelled; // once it is true, a request stops waiting; may be NULL
};

struct link;

// Makes a link, which connects at its first request.
struct link *link_new(const struct route *route);

// Closes and frees a link, which may be NULL.
void link_destroy(struct link *link);

// Sends a request, again if need be, and unpacks its reply into the arena. Both are the structs
// that messages.h lists for the type. `request` may be NULL if the type has no body, and `reply` if
// it is not wanted. The call waits for as long as the broker says that it is at work.
enum status link_call(struct link *link, struct arena *arena, enum message_type type,
                      const void *request, void *reply, struct error *error);
