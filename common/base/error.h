// The one way to fail: return a status, fill the caller's error, and add context on the way up.
#pragma once

#include <stdbool.h>

// The names of these are the `code` of an error in JSON, so they are only ever added to.
enum status {
    STATUS_OK,
    STATUS_USAGE,       // the caller asked for something that makes no sense
    STATUS_NOT_FOUND,   // no such file, part, face or feature
    STATUS_INVALID,     // a damaged or malformed file or message
    STATUS_UNSUPPORTED, // a sound file or message of a kind that akin does not read
    STATUS_LIMIT,       // past one of the limits
    STATUS_TIMEOUT,
    STATUS_CRASHED, // the extractor died on a file
    STATUS_CONFLICT,
    STATUS_DENIED,
    STATUS_BUSY,
    STATUS_UNAVAILABLE, // a broker, worker or store can't be reached
    STATUS_IO,
    STATUS_INTERNAL,
};

extern const char *const status_names[];

// Whether akin or its machine is at fault, and not what the caller asked for or sent.
bool status_is_our_fault(enum status code);

// Whether the cause may pass, so that the same request could succeed later.
bool status_may_pass(enum status code);

struct error {
    enum status code;
    char subject[1024]; // the file, part or endpoint at fault; may be empty
    char message[2048]; // the cause, and what to do about it
};

#define PRINTF_LIKE(pattern, first) __attribute__((format(printf, pattern, first)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

void error_set(struct error *error, enum status code, const char *format, ...) PRINTF_LIKE(3, 4);

// Puts "context: " before the message.
void error_wrap(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

// Names the subject, and puts it before the message unless that was done already.
void error_blame(struct error *error, const char *subject);

// `return FAIL(error, STATUS_INVALID, "entity #%u is missing", id);`
#define FAIL(error, code, ...) (error_set((error), (code), __VA_ARGS__), (code))

// Passes a failure on to the caller.
#define TRY(call)                                                                                  \
    do {                                                                                           \
        enum status tried = (call);                                                                \
        if (tried != STATUS_OK)                                                                    \
            return tried;                                                                          \
    } while (0)
