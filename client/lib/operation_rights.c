// The rights that each operation needs. The HTTP server checks them before it runs one, and
// `whoami` lists by them what its caller can do. The broker checks each message as well
// (broker/routes.c), and that is what keeps a client of one's own from doing more.
#include "client/lib/operation.h"

static const struct {
    const struct operation *operation;
    unsigned rights;
} declared[] = {
    // The last three of these work only on the caller's own machine.
    {.operation = &operation_status, .rights = RIGHT_CONNECT},
    {.operation = &operation_whoami, .rights = RIGHT_CONNECT},
    {.operation = &operation_keygen, .rights = RIGHT_CONNECT},
    {.operation = &operation_adduser, .rights = RIGHT_CONNECT},
    {.operation = &operation_serve, .rights = RIGHT_CONNECT},

    {.operation = &operation_search, .rights = RIGHT_SEARCH},
    {.operation = &operation_inspect, .rights = RIGHT_SEARCH},
    {.operation = &operation_list, .rights = RIGHT_SEARCH},
    {.operation = &operation_find, .rights = RIGHT_SEARCH},
    {.operation = &operation_compare, .rights = RIGHT_SEARCH},
    {.operation = &operation_duplicates, .rights = RIGHT_SEARCH},
    {.operation = &operation_copies, .rights = RIGHT_SEARCH},
    {.operation = &operation_families, .rights = RIGHT_SEARCH},
    {.operation = &operation_revisions, .rights = RIGHT_SEARCH},
    {.operation = &operation_uses, .rights = RIGHT_SEARCH},

    // A source or STEP also needs RIGHT_DOWNLOAD, and a change to an alias RIGHT_MAINTAIN.
    {.operation = &operation_export, .rights = RIGHT_SEARCH},
    {.operation = &operation_map, .rights = RIGHT_SEARCH},
    {.operation = &operation_aliases, .rights = RIGHT_SEARCH},

    {.operation = &operation_backup, .rights = RIGHT_DOWNLOAD},

    {.operation = &operation_add, .rights = RIGHT_CHANGE},
    {.operation = &operation_edit, .rights = RIGHT_CHANGE},
    {.operation = &operation_prefer, .rights = RIGHT_CHANGE},
    {.operation = &operation_dismiss, .rights = RIGHT_CHANGE},
    {.operation = &operation_move, .rights = RIGHT_CHANGE},
    {.operation = &operation_remove, .rights = RIGHT_CHANGE},
    {.operation = &operation_undelete, .rights = RIGHT_CHANGE},
    {.operation = &operation_watch, .rights = RIGHT_CHANGE},
    {.operation = &operation_restore, .rights = RIGHT_CHANGE},

    {.operation = &operation_reindex, .rights = RIGHT_MAINTAIN},
    {.operation = &operation_collect, .rights = RIGHT_MAINTAIN},

    {.operation = &operation_audit, .rights = RIGHT_AUDIT},
};

unsigned operation_rights(const struct operation *operation)
{
    EACH_IN (row, declared, COUNT_OF(declared))
        if (row->operation == operation)
            return row->rights;
    return 0;
}
