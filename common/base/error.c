#include "common/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *const status_names[] = {
    [STATUS_OK] = "ok",
    [STATUS_USAGE] = "usage",
    [STATUS_NOT_FOUND] = "not_found",
    [STATUS_INVALID] = "invalid",
    [STATUS_UNSUPPORTED] = "unsupported",
    [STATUS_LIMIT] = "limit",
    [STATUS_TIMEOUT] = "timeout",
    [STATUS_CRASHED] = "crashed",
    [STATUS_CONFLICT] = "conflict",
    [STATUS_DENIED] = "denied",
    [STATUS_BUSY] = "busy",
    [STATUS_UNAVAILABLE] = "unavailable",
    [STATUS_IO] = "io",
    [STATUS_INTERNAL] = "internal",
    NULL,
};

void error_set(struct error *error, enum status code, const char *format, ...)
{
    // The message is formatted aside, since the arguments may point into the error itself.
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    memcpy(error->message, message, strlen(message) + 1);
    error->code = code;
    error->subject[0] = '\0';
}

void error_wrap(struct error *error, const char *format, ...)
{
    char context[sizeof error->subject];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);

    char wrapped[sizeof context + sizeof ": " + sizeof error->message];
    snprintf(wrapped, sizeof wrapped, "%s: %s", context, error->message);
    size_t length = strnlen(wrapped, sizeof error->message - 1);
    memcpy(error->message, wrapped, length);
    error->message[length] = '\0';
}

void error_blame(struct error *error, const char *subject)
{
    if (strcmp(error->subject, subject) == 0)
        return;
    error_wrap(error, "%s", subject);
    snprintf(error->subject, sizeof error->subject, "%s", subject);
}

bool status_is_our_fault(enum status code)
{
    return code == STATUS_UNAVAILABLE || code == STATUS_IO || code == STATUS_INTERNAL;
}

bool status_may_pass(enum status code)
{
    return code == STATUS_BUSY || status_is_our_fault(code);
}
