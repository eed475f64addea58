// One run of an operation: the arguments and options that it was given, and the JSON that it gives
// back. The functions here are what all operations are written with.
//
// A run can fail in two ways. It fails as a whole when the operation returns an error. Or some of
// its items fail, such as one file of a hundred: the operation then calls run_note_failure and goes
// on, and counts the others in success_count. The exit status follows from the two. An operation
// that writes, and returns an error after some successes, is partly done and keeps its result.
#pragma once

#include "client/lib/session.h"
#include "common/codec/json.h"

// A file that is the result of a remote run, and goes back as the body of the HTTP response.
struct download {
    struct bytes content;
    const char *name; // NULL for none
};

// See converters.h.
struct library_converters {
    bool are_known;
    const char **suffixes;
    size_t count;
};

struct run {
    struct akin *akin;
    struct arena *arena; // cleared after the run

    const char *const *arguments;
    size_t argument_count;
    struct pair *options; // in the order given; a switch has the value "true"
    size_t option_count;

    json_t *result; // an object, for the operation to fill
    size_t success_count;
    struct download download;
    const char *upload_folder; // see upload.h; NULL until an upload is fetched
    struct library_converters converters;
};

// Arguments and options.

// The first argument, or NULL where there is none.
const char *run_optional_argument(const struct run *run);

// The value of an option, or NULL. Where it is given several times, the last counts.
const char *run_option(const struct run *run, const char *name);
bool run_has_option(const struct run *run, const char *name);

// These read an option as a whole number, as a number from 0 to 1, and as the index of a word in a
// list that ends with NULL. Where the option is not given, the value stays at the caller's default.
enum status run_option_whole(const struct run *run, const char *name, uint32_t *value,
                             struct error *error);
enum status run_option_fraction(const struct run *run, const char *name, double *value,
                                struct error *error);
enum status run_option_choice(const struct run *run, const char *name, const char *const *choices,
                              int *value, struct error *error);

// Work.

// Sends a request to the broker, and unpacks its reply into the run's arena.
enum status run_call(struct run *run, enum message_type type, const void *request, void *reply,
                     struct error *error);

// Sleeps, and then fails if the run has been interrupted.
enum status run_sleep(struct run *run, double seconds, struct error *error);

// A long wait is made of sleeps of this length, so that an interrupt seems to end it at once.
#define INTERRUPT_CHECK_SECONDS 0.05

// The result. A function that takes JSON takes over the caller's reference to it.

// Sets a key of the result.
void run_set(struct run *run, const char *key, json_t *value);
void run_set_count(struct run *run, const char *key, uint64_t count);

// Sets a key of the result for each field of a struct.
void run_set_fields(struct run *run, const struct schema *schema, const void *object);

// Appends to a list in the result, which is made if need be.
void run_append(struct run *run, const char *list, json_t *item);

// Appends to the list `warnings`.
void run_warn(struct run *run, const char *warning);

// Lists the failure of one item under `errors`, and returns STATUS_OK so that the run goes on. An
// error that would fail every further item too is returned instead: no broker, no permission, or an
// interrupt.
enum status run_note_failure(struct run *run, const char *subject, struct error *error);

// Gives an event to the handle's listener, if it has one.
void run_emit_event(struct run *run, json_t *event);

// Writes a file at the path `output`, or under `name` in it where it is a folder, and lists it
// under `written`. A remote run writes nothing, and gets the file as its download.
enum status run_write_file(struct run *run, const char *output, const char *name,
                           struct bytes content, struct error *error);
