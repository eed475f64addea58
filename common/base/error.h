// The one way to fail: return a status, fill the caller's error, and add context on the way up.
//
//     enum status load(struct arena *arena, const char *path, struct error *error)
//     {
//         struct bytes content;
//         TRY(file_read(arena, path, &content, error));
//         if (content.size == 0)
//             return FAIL(error, STATUS_INVALID, "%s is empty", path);
//         return STATUS_OK;
//     }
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
    STATUS_TIMEOUT,     // the time ran out, or the work was interrupted
    STATUS_CRASHED,     // the extractor died on a file
    STATUS_CONFLICT,    // at odds with what is stored already
    STATUS_DENIED,      // the caller's key, token or role does not allow it
    STATUS_BUSY,        // there is no room for more work just now
    STATUS_UNAVAILABLE, // a broker, worker or store can't be reached
    STATUS_IO,          // the system failed to read or write
    STATUS_INTERNAL,    // a fault in akin itself
};

// The name of each status, and then NULL.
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

// Has the compiler check a function's arguments as printf's. The positions count from 1.
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

// The number of items in an array.
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Fills in the code and the message, and empties the subject. A message that is too long is cut.
void error_set(struct error *error, enum status code, const char *format, ...) PRINTF_LIKE(3, 4);

// Puts some context and a colon before the message.
void error_wrap(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

// Names the subject, and puts it before the message unless that was done already.
void error_blame(struct error *error, const char *subject);

// Fills in the error and gives its code, for the caller to return. `code` is evaluated twice.
#define FAIL(error, code, ...) (error_set((error), (code), __VA_ARGS__), (code))

// Makes a call, and if that fails returns its status from the enclosing function.
#define TRY(call)                                                                                  \
    do {                                                                                           \
        enum status tried = (call);                                                                \
        if (tried != STATUS_OK)                                                                    \
            return tried;                                                                          \
    } while (0)
