// A real Redis server for a test, on a free port of this machine.
#pragma once

#include "common/base/arena.h"

#include <sys/types.h>

struct redis_server {
    pid_t process;
    const char *url; // with a password that needs escaping, and a database other than the first
};

// Returns once the server listens. It ends with this process, even if a test fails.
struct redis_server redis_server_start(struct arena *arena, const char *folder);
void redis_server_stop(const struct redis_server *server);
