// An operation of libakin, which is also a command of `akin` and a route of the HTTP API, and one
// run of it.
#pragma once

#include "client/lib/session.h"
#include "common/codec/json.h"

// A result that is a file, for a caller that is not on this machine.
struct download {
    struct bytes content;
    const char *name;
};

struct run {
    struct akin *akin;
    struct arena *arena;
    const char *const *arguments;
    size_t argument_count;
    struct pair *options; // a switch has the value "true"
    size_t option_count;
    json_t *result; // an object, for the operation to fill
    size_t successes;
    struct download download;
    const char *uploads; // the folder in which a remote run's uploads are laid out, once it has any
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
    // What the HTTP API calls the arguments, with spaces between; the last may repeat. NULL for an
    // operation on this machine's own folders, which is not served.
    const char *keys;
    struct option options[20];
};

extern const struct operation operation_add, operation_remove, operation_list, operation_inspect,
    operation_search, operation_compare, operation_duplicates, operation_families, operation_map,
    operation_aliases, operation_export, operation_status, operation_watch, operation_serve,
    operation_reindex, operation_collect, operation_backup, operation_restore, operation_keygen;

// akin.c. The list ends with NULL.
extern const struct operation *const operations[];
const struct operation *operation_find(const char *name);
// Fills the run's result, also with a failure.
enum akin_status operation_perform(const char *name, struct run *run);
// To be freed.
char *result_text(const char *operation, const json_t *result);

// The last value given, or NULL.
const char *run_option(const struct run *run, const char *name);
// Each leaves the value as it is where the option is not given.
enum status run_whole(const struct run *run, const char *name, uint32_t *value,
                      struct error *error);
enum status run_share(const struct run *run, const char *name, double *value, struct error *error);
enum status run_choice(const struct run *run, const char *name, const char *const *choices,
                       int *value, struct error *error);

enum status run_call(struct run *run, enum message_type type, const void *request, void *reply,
                     struct error *error);
// Appends to a list in the result.
void run_append(struct run *run, const char *list, json_t *item);
// Lists the error under `errors`, unless it is one that would fail all that follows too.
enum status run_note_failure(struct run *run, const char *subject, struct error *error);
void run_announce(struct run *run, json_t *event);
enum status run_pause(struct run *run, double seconds, struct error *error);
// Writes the file, or in a folder one of that name. A remote run gets it as its download.
enum status run_deliver(struct run *run, const char *output, const char *name, struct bytes content,
                        struct error *error);

// Calls `visit` on each file of the catalog whose name starts so, removed ones too.
typedef enum status file_visitor(struct run *run, struct arena *arena,
                                 const struct file_entry *entry, void *context,
                                 struct error *error);
enum status run_visit_files(struct run *run, const char *prefix, file_visitor *visit, void *context,
                            struct error *error);
// The same for one page, after which the request is that of the next; its `from` is NULL at the
// end.
enum status run_visit_page(struct run *run, struct page_request *request, file_visitor *visit,
                           void *context, struct error *error);
