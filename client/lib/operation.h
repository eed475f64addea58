// An operation is one thing that a user can ask of akin, such as `add` or `search`. It is defined
// once, and that definition makes it a command of `akin`, a name for akin_run, a route of the HTTP
// API, and an entry in the help and in the OpenAPI document.
//
// To add one, define a struct operation in a file of its own under operations/, declare it below,
// and put it into the list in operation.c and into the table in operation_rights.c.
// operations/remove.c is a short example.
#pragma once

#include "client/lib/run.h"

// A flag of one operation. Flags that all operations share are settings.
struct option {
    const char *name;
    const char *value; // what the help calls its value; NULL for a switch, which takes none
    const char *help;
};

// For every operation that takes a CAD file. Its value is checked before the operation runs.
// clang-format off
#define UNITS_OPTION                                                                               \
    {.name = "units",                                                                              \
     .value = "UNIT",                                                                              \
     .help = "Of a mesh that declares none: mm, cm, m or in (mm)"}
// clang-format on

// The room for an operation's options, with the empty one that ends them.
enum { OPTION_CAPACITY = 24 };

// How the HTTP API offers an operation.
struct http_interface {
    // The keys under which a request gives the arguments, in order and with spaces between. The
    // last may be repeated. NULL for an operation on this machine's own folders, which is not
    // served.
    const char *argument_keys;
    bool takes_uploads; // an argument may be a file, so the option `with` is of use

    // What the OpenAPI document says of the result. With none of these it is "some object".
    bool returns_file;
    const struct schema *result_schema; // of the result, or of each item of its list
    const char *result_list;            // the key of that list, or NULL
};

struct operation {
    const char *name;

    // For the help.
    const char *usage; // its arguments, such as "FILE|NAME"
    const char *summary;
    const char *examples; // one to a line

    // What it takes. A run is checked against these before it starts.
    size_t min_arguments;
    size_t max_arguments; // SIZE_MAX for any number
    struct option options[OPTION_CAPACITY];

    unsigned needs; // flags of enum needs
    // Its purpose is to change the library, so over HTTP it takes a POST. One that
    // only sometimes writes, such as `map`, leaves this false and tests akin->read_only.
    bool writes;
    // Its result has measures, which are printed with every digit of their doubles.
    bool full_precision;
    struct http_interface http;

    // Fills run->result. It returns a failure only where the run fails as a whole.
    enum status (*run)(struct run *run, struct error *error);
};

extern const struct operation operation_add;
extern const struct operation operation_adduser;
extern const struct operation operation_aliases;
extern const struct operation operation_audit;
extern const struct operation operation_backup;
extern const struct operation operation_collect;
extern const struct operation operation_compare;
extern const struct operation operation_copies;
extern const struct operation operation_dismiss;
extern const struct operation operation_duplicates;
extern const struct operation operation_edit;
extern const struct operation operation_export;
extern const struct operation operation_families;
extern const struct operation operation_find;
extern const struct operation operation_inspect;
extern const struct operation operation_keygen;
extern const struct operation operation_list;
extern const struct operation operation_map;
extern const struct operation operation_move;
extern const struct operation operation_prefer;
extern const struct operation operation_reindex;
extern const struct operation operation_remove;
extern const struct operation operation_restore;
extern const struct operation operation_revisions;
extern const struct operation operation_search;
extern const struct operation operation_serve; // in client/http
extern const struct operation operation_status;
extern const struct operation operation_undelete;
extern const struct operation operation_uses;
extern const struct operation operation_watch;
extern const struct operation operation_whoami;

// All of them, in the order of the help. The list ends with NULL.
extern const struct operation *const operations[];

// The operation of that name, or NULL.
const struct operation *operation_by_name(const char *name);

// The rights (enum right) that it needs with any options. One that declares none can't be run.
unsigned operation_rights(const struct operation *operation);

// Checks the run's arguments and options, connects, and runs the operation of that name, or "help".
// Where nothing succeeded, the run's result has the key `error` afterwards.
enum akin_status operation_perform(const char *name, struct run *run);

// A result as one line of JSON, which the caller frees. The operation may be NULL.
char *operation_result_text(const struct operation *operation, json_t *result);
