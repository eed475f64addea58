// Tells the addresses that only this machine can reach. Without keys or tokens, akin listens on no
// others.
#pragma once

#include <stdbool.h>

// Takes an endpoint of ZeroMQ, or HOST:PORT.
bool address_is_local(const char *endpoint);
