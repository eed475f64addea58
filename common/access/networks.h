// Lists of IP addresses and networks, such as "10.0.0.7, 10.0.1.0/28, ::1". There are no names in
// them, since a name could resolve to anything.
#pragma once

#include "common/base/arena.h"

#include <sys/socket.h>

struct networks {
    struct network *items;
    size_t count;
};

enum status networks_parse(struct arena *arena, const char *list, struct networks *networks,
                           struct error *error);

bool networks_hold(const struct networks *networks, const struct sockaddr *address);

// An address as text, without its port.
const char *network_address_text(struct arena *arena, const struct sockaddr *address);
