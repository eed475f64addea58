// Only the broker knows all keys and folders of the library. So it reads each filter first, and
// tells the workers or the client what they need to read it alike.
#pragma once

#include "broker/library/store_session.h"
#include "common/protocol/messages.h"

// Reads it as in a library that has only these folders. It fails if the filter has a mistake.
enum status filter_resolve(struct store_session *session, struct arena *arena,
                           struct folders folders, const char *where,
                           struct resolved_filter *resolved, struct error *error);

// Reads the keys of metadata that the files in these folders have, or once had.
enum status filter_read_keys(struct store_session *session, struct arena *arena,
                             struct folders folders, struct filter_context *keys,
                             struct error *error);
