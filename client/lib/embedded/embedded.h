// An embedded library: a broker and a worker that run as threads of the calling program. This is
// the only code of the client that sees either of them. The rest talks to them through messages, as
// it does to a cluster.
#pragma once

#include "common/settings/settings.h"

struct embedded;

// Starts a broker on the library in the folder. The folder's name, the text of the settings and
// ZeroMQ's context must outlast it.
enum status embedded_start(const struct settings *settings, const char *folder, void *context,
                           struct embedded **started, struct error *error);

// Starts the worker too, unless it runs already. Only searches and extractions need one.
enum status embedded_start_worker(struct embedded *embedded, struct error *error);

// Stops both and waits for their threads. It takes NULL too.
void embedded_stop(struct embedded *embedded);

// False for NULL.
bool embedded_has_worker(const struct embedded *embedded);

// Where the broker listens for the threads of this program.
const char *embedded_endpoint(void);
