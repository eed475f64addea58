// One akin-extract process, which reads CAD files for the worker. It is a separate process so that
// a file which crashes the reader, hangs it or exhausts its memory costs only that file.
//
// The process is started when it is needed. It is replaced after a fault, and after as many files
// as the setting extractor-files says. An extractor belongs to one thread.
#pragma once

#include "common/model/extraction.h"
#include "common/settings/settings.h"

#include <stdatomic.h>
#include <sys/types.h>

// Zeroed, it is ready for use.
struct extractor {
    pid_t pid; // 0 while there is no process
    int socket;
    uint32_t files_read; // by this process
};

// Sends the request and waits for its reply, which lives in the arena. The process is killed when
// it passes the request's limits on time and memory, or when `cancelled` is set. The niceness
// applies only if a process has to be started.
enum status extractor_run(struct extractor *extractor, const struct settings *settings,
                          int niceness, const struct extract_request *request,
                          const atomic_bool *cancelled, struct arena *arena,
                          struct extraction *extraction, struct error *error);

// Kills the process, if there is one.
void extractor_stop(struct extractor *extractor);
