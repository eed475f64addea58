#include "common/model/failure.h"

#include <stdio.h>

SCHEMA(failure, SCHEMA_MAP, FIELD(failure, code, .choices = status_names), FIELD(failure, message),
       FIELD(failure, subject));

struct failure failure_of(struct arena *arena, const struct error *error)
{
    return (struct failure){error->code, arena_text(arena, error->message),
                            error->subject[0] ? arena_text(arena, error->subject) : NULL};
}

void failure_to_error(const struct failure *failure, struct error *error)
{
    error_set(error, failure->code == STATUS_OK ? STATUS_INTERNAL : failure->code, "%s",
              failure->message ? failure->message : "no reason was given");
    snprintf(error->subject, sizeof error->subject, "%s", failure->subject ? failure->subject : "");
}
