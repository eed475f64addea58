// An error as it travels and is stored, and as JSON shows it.
#pragma once

#include "common/codec/schema.h"

struct failure {
    enum status code;
    const char *message;
    const char *subject;
};

extern const struct schema failure_schema;

struct failure failure_of(struct arena *arena, const struct error *error);
void failure_to_error(const struct failure *failure, struct error *error);

// Fills the error and returns its code, which is never STATUS_OK.
static inline enum status failure_raise(const struct failure *failure, struct error *error)
{
    failure_to_error(failure, error);
    return failure->code == STATUS_OK ? STATUS_INTERNAL : failure->code;
}
