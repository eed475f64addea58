// `akin whoami` tells whom the library takes the caller for, and what they may do there.
#include "client/lib/operation.h"

static const struct {
    enum right right;
    const char *name;
} named_rights[] = {
    {.right = RIGHT_SEARCH, .name = "search"}, {.right = RIGHT_DOWNLOAD, .name = "download"},
    {.right = RIGHT_CHANGE, .name = "change"}, {.right = RIGHT_MAINTAIN, .name = "maintain"},
    {.right = RIGHT_AUDIT, .name = "audit"},
};

struct whoami {
    struct caller_status caller;
    const char **rights;
    size_t right_count;
    const char **operations;
    size_t operation_count;
};

SCHEMA(whoami, SCHEMA_MAP,
       FIELD(whoami, caller, .schema = &caller_status_schema, .flags = FIELD_INLINE),
       FIELD_LIST(whoami, rights, right_count), FIELD_LIST(whoami, operations, operation_count));

static enum status run_whoami(struct run *run, struct error *error)
{
    struct whoami found = {0};
    TRY(run_call(run, MESSAGE_WHOAMI, NULL, &found.caller, error));

    EACH_IN (named, named_rights, COUNT_OF(named_rights))
        if (found.caller.rights & named->right)
            *ARENA_PUSH(run->arena, found.rights, found.right_count) = named->name;
    for (size_t i = 0; operations[i]; i++) {
        unsigned needed = operation_rights(operations[i]);
        bool is_offered = !run->akin->remote || operations[i]->http.argument_keys;
        if (is_offered && needed != 0 && (found.caller.rights & needed) == needed)
            *ARENA_PUSH(run->arena, found.operations, found.operation_count) = operations[i]->name;
    }
    run_set_fields(run, &whoami_schema, &found);
    return STATUS_OK;
}

const struct operation operation_whoami = {
    .name = "whoami",
    .usage = "",
    .summary = "Show your name, role and folders in the library",
    .examples = "akin --broker tcp://host:7470 --key me.key --broker-key broker.pub whoami",
    .needs = NEEDS_LIBRARY,
    .http = {.argument_keys = "", .result_schema = &whoami_schema},
    .run = run_whoami,
};
