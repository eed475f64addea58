// The table of the messages that a broker takes: who may send each, and what then runs. A message
// that is not in it, or declares no rights, is taken from nobody.
#pragma once

#include "broker/loop.h"

struct message_route {
    unsigned rights;       // of enum right; the sender needs all of them
    const char *operation; // what the audit log calls it, where that is not its type
    enum pool_kind pool;
    handler *handler; // NULL for a worker's report to the core
};

const struct message_route *route_of(enum message_type type);

// The first name that a message which changes the library is about, or NULL.
const char *route_subject(enum message_type type, const void *body);
