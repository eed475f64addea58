// The worker holds shards of a library in memory, scans them for brokers' searches, and reads CAD
// files through extractor processes. It runs as akin-worker, or as a thread of an embedded library.
#pragma once

#include "common/settings/settings.h"

struct worker;

// Loads the snapshot under the setting `dir`, and connects to every broker. An embedded worker may
// share its folder with other processes; any other locks it. The settings, the log and ZeroMQ's
// context must outlast the worker.
enum status worker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct worker **made, struct error *error);

// worker_run must have returned, or never have been called.
void worker_destroy(struct worker *worker);

// Serves the brokers until it is stopped, and then saves the snapshot.
void worker_run(struct worker *worker);

// Any thread may call this. After the first call a service drains: it goes on until other workers
// have taken over its shards. After a second call it leaves at once, as an embedded worker does
// after the first.
void worker_stop(struct worker *worker);
