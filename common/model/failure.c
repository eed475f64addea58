#include "common/model/failure.h"

#include <stdio.h>

SCHEMA(failure, SCHEMA_MAP, FIELD(failure, code, .choices = status_names), FIELD(failure, message),
       FIELD(failure, subject));

struct failure failure_of(struct arena *arena, const struct error *error)
{
    struct failure failure = {.code = error->code, .message = arena_text(arena, error->message)};
    if (error->subject[0])
        failure.subject = arena_text(arena, error->subject);
    return failure;
}

void failure_to_error(const struct failure *failure, struct error *error)
{
    const char *message = failure->message ? failure->message : "no reason was given";
    const char *subject = failure->subject ? failure->subject : "";
    error_set(error, failure_code(failure), "%s", message);
    snprintf(error->subject, sizeof error->subject, "%s", subject);
}
