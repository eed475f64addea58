// The broker keeps a library, shards it over workers, and answers clients. It runs as a service, or
// as a thread of an embedded library. loop.h says how it works inside.
#pragma once

#include "common/settings/settings.h"

// The endpoint for the threads of the broker's own process.
#define BROKER_INPROC "inproc://broker"

struct broker;

// Opens the store and listens. An embedded broker listens only at BROKER_INPROC, and runs jobs only
// once it has been asked to write. The settings, the log and ZeroMQ's context must outlast it.
// After a failure `made` is NULL.
enum status broker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct broker **made, struct error *error);

// Waits for the work that its threads have begun, and frees the broker. It must not be running.
void broker_destroy(struct broker *broker);

// Serves until broker_stop, which any thread may call.
void broker_run(struct broker *broker);
void broker_stop(struct broker *broker);
