// The worker, as a service or as a thread of an embedded library.
#pragma once

#include "common/settings/settings.h"

struct worker;

// Loads the snapshot under `dir` and connects to every broker. An embedded worker shares its folder
// with other processes. The settings, the log and ZeroMQ's context must outlast it.
enum status worker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct worker **made, struct error *error);
void worker_destroy(struct worker *worker);

// Returns after worker_stop, which any thread may call: once to drain, again to leave at once.
void worker_run(struct worker *worker);
void worker_stop(struct worker *worker);
