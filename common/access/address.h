// Tells the addresses that only this machine can reach. Without keys or tokens, akin listens on no
// others.
#pragma once

#include <stdbool.h>

// Whether a ZeroMQ endpoint or a HOST:PORT is a Unix socket, or is on [::1] or in 127.0.0.0/8. No
// name counts, not even localhost, since a name could resolve to anything.
bool address_is_local(const char *endpoint);
