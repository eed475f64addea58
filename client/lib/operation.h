// An operation of libakin, which is also a command of `akin`, and one run of it.
#pragma once

#include "client/lib/session.h"
#include "common/codec/json.h"

struct run {
    struct akin *akin;
    struct arena *arena;
    const char *const *arguments;
    size_t argument_count;
    struct pair *options; // a switch has the value "true"
    size_t option_count;
    json_t *result; // an object, for the operation to fill
    size_t successes;
};

struct option {
    const char *name;
    const char *value; // what the help calls it; NULL for a switch
    const char *help;
};

struct operation {
    const char *name, *arguments, *summary, *examples;
    size_t least, most; // arguments
    unsigned needs;
    enum status (*run)(struct run *run, struct error *error);
    struct option options[10];
};

extern const struct operation operation_add, operation_remove, operation_list, operation_inspect,
    operation_search, operation_export, operation_status, operation_watch, operation_reindex,
    operation_collect, operation_backup, operation_restore, operation_keygen;

// The last value given, or NULL.
const char *run_option(const struct run *run, const char *name);

enum status run_call(struct run *run, enum message_type type, const void *request, void *reply,
                     struct error *error);

// Appends to a list in the result.
void run_append(struct run *run, const char *list, json_t *item);

// Lists the error under `errors`, unless it is one that would fail all that follows too.
enum status run_note_failure(struct run *run, const char *subject, struct error *error);

void run_announce(struct run *run, json_t *event);
enum status run_pause(struct run *run, double seconds, struct error *error);

// Calls `visit` on each file of the catalog whose name starts so, removed ones too.
typedef enum status file_visitor(struct run *run, struct arena *arena,
                                 const struct file_entry *entry, void *context,
                                 struct error *error);
enum status run_visit_files(struct run *run, const char *prefix, file_visitor *visit, void *context,
                            struct error *error);
