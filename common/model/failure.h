// An error as it travels and is stored, and as JSON shows it. Unlike a struct error it has no
// buffers of its own, and its texts live in an arena.
#pragma once

#include "common/codec/schema.h"

struct failure {
    enum status code;
    const char *message; // the cause, and what to do about it
    const char *subject; // the file, part or endpoint at fault, or NULL
};

extern const struct schema failure_schema;

// A copy of the error in the arena.
struct failure failure_of(struct arena *arena, const struct error *error);

// The code to report. A failure from a peer may say STATUS_OK, which must not pass for success.
static inline enum status failure_code(const struct failure *failure)
{
    return failure->code == STATUS_OK ? STATUS_INTERNAL : failure->code;
}

// Fills the error. The failure may be a peer's, and lack its code or its message.
void failure_to_error(const struct failure *failure, struct error *error);

// Fills the error and returns its code, which is never STATUS_OK.
static inline enum status failure_raise(const struct failure *failure, struct error *error)
{
    failure_to_error(failure, error);
    return failure_code(failure);
}
