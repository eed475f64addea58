// One akin-extract process, started when needed and replaced after a fault or a number of files.
// It belongs to one thread.
#pragma once

#include "common/model/extraction.h"
#include "common/settings/settings.h"

#include <stdatomic.h>
#include <sys/types.h>

// Zeroed, it is ready.
struct child {
    pid_t pid;
    int socket;
    uint32_t files;
};

// Kills the child when it passes the request's limits on time and memory, or when cancelled.
enum status child_extract(struct child *child, const struct settings *settings, int niceness,
                          const struct extract_request *request, const atomic_bool *cancelled,
                          struct arena *arena, struct extraction *extraction, struct error *error);
void child_end(struct child *child);
