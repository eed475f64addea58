#include "broker/routes.h"

#include <assert.h>

// Sources and STEP also need RIGHT_DOWNLOAD, which the handlers of get_blob and analyse see to.
static const struct message_route routes[MESSAGE_TYPE_COUNT] = {
    [MESSAGE_WHOAMI] = {.rights = RIGHT_CONNECT, .pool = POOL_READ, .handler = handle_whoami},
    [MESSAGE_STATUS] = {.rights = RIGHT_CONNECT, .pool = POOL_READ, .handler = handle_status},
    [MESSAGE_HAS_BLOB] = {.rights = RIGHT_CONNECT,
                          .operation = "upload",
                          .pool = POOL_WRITE,
                          .handler = handle_has_blob},
    [MESSAGE_PUT_BLOB] = {.rights = RIGHT_CONNECT,
                          .operation = "upload",
                          .pool = POOL_WRITE,
                          .handler = handle_put_blob},
    [MESSAGE_GET_BLOB] = {.rights = RIGHT_CONNECT,
                          .operation = "export",
                          .pool = POOL_READ,
                          .handler = handle_get_blob},
    [MESSAGE_REFUSAL] = {.rights = RIGHT_CONNECT, .pool = POOL_WRITE, .handler = handle_refusal},

    [MESSAGE_SEARCH] = {.rights = RIGHT_SEARCH, .pool = POOL_SEARCH, .handler = handle_search},
    [MESSAGE_LIST_PARTS] = {.rights = RIGHT_SEARCH,
                            .operation = "list",
                            .pool = POOL_SEARCH,
                            .handler = handle_list_parts},
    [MESSAGE_LIST] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_list},
    [MESSAGE_COPIES] = {.rights = RIGHT_SEARCH, .pool = POOL_SEARCH, .handler = handle_copies},
    [MESSAGE_DUPLICATES] = {.rights = RIGHT_SEARCH,
                            .pool = POOL_GROUPING,
                            .handler = handle_duplicates},
    [MESSAGE_FAMILIES] = {.rights = RIGHT_SEARCH,
                          .pool = POOL_GROUPING,
                          .handler = handle_families},
    [MESSAGE_LOOKUP] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_lookup},
    [MESSAGE_FILTER] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_filter},
    [MESSAGE_ANALYSE] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_analyse},
    [MESSAGE_OUTCOMES] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_outcomes},
    [MESSAGE_JOBS] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_jobs},
    [MESSAGE_PARKED_JOBS] = {.rights = RIGHT_SEARCH,
                             .pool = POOL_READ,
                             .handler = handle_parked_jobs},
    [MESSAGE_ALIASES] = {.rights = RIGHT_SEARCH, .pool = POOL_READ, .handler = handle_aliases},

    [MESSAGE_BACKUP] = {.rights = RIGHT_DOWNLOAD, .pool = POOL_WRITE, .handler = handle_backup},

    [MESSAGE_CHECK_IN] = {.rights = RIGHT_CHANGE,
                          .operation = "add",
                          .pool = POOL_WRITE,
                          .handler = handle_check_in},
    [MESSAGE_REMOVE] = {.rights = RIGHT_CHANGE, .pool = POOL_WRITE, .handler = handle_remove},
    [MESSAGE_REMOVE_FILES] = {.rights = RIGHT_CHANGE,
                              .operation = "remove",
                              .pool = POOL_WRITE,
                              .handler = handle_remove_files},
    [MESSAGE_EDIT] = {.rights = RIGHT_CHANGE, .pool = POOL_WRITE, .handler = handle_edit},
    [MESSAGE_MARK] = {.rights = RIGHT_CHANGE, .pool = POOL_WRITE, .handler = handle_mark},
    [MESSAGE_MOVE] = {.rights = RIGHT_CHANGE, .pool = POOL_WRITE, .handler = handle_move},
    [MESSAGE_UNDELETE] = {.rights = RIGHT_CHANGE, .pool = POOL_WRITE, .handler = handle_undelete},
    [MESSAGE_IMPORT] = {.rights = RIGHT_CHANGE,
                        .operation = "restore",
                        .pool = POOL_WRITE,
                        .handler = handle_import},

    [MESSAGE_REINDEX] = {.rights = RIGHT_MAINTAIN, .pool = POOL_WRITE, .handler = handle_reindex},
    [MESSAGE_COLLECT] = {.rights = RIGHT_MAINTAIN,
                         .pool = POOL_MAINTENANCE,
                         .handler = handle_collect},
    [MESSAGE_SET_ALIASES] = {.rights = RIGHT_MAINTAIN,
                             .operation = "aliases",
                             .pool = POOL_WRITE,
                             .handler = handle_set_aliases},

    [MESSAGE_AUDIT] = {.rights = RIGHT_AUDIT, .pool = POOL_READ, .handler = handle_audit},
    [MESSAGE_IMPORT_AUDIT] = {.rights = RIGHT_AUDIT | RIGHT_MAINTAIN,
                              .operation = "restore",
                              .pool = POOL_WRITE,
                              .handler = handle_import_audit},

    [MESSAGE_FETCH] = {.rights = RIGHT_WORK, .pool = POOL_READ, .handler = handle_fetch},
    [MESSAGE_HEARTBEAT] = {.rights = RIGHT_WORK},
    [MESSAGE_SCANNED] = {.rights = RIGHT_WORK},
    [MESSAGE_EXTRACTED] = {.rights = RIGHT_WORK},
};

const struct message_route *route_of(enum message_type type)
{
    assert(type < MESSAGE_TYPE_COUNT);
    return &routes[type];
}

const char *route_subject(enum message_type type, const void *body)
{
    if (type == MESSAGE_CHECK_IN)
        return ((const struct job *)body)->name;
    if (type == MESSAGE_IMPORT)
        return ((const struct file_entry *)body)->name;
    if (type == MESSAGE_REMOVE)
        return ((const struct name_request *)body)->name;
    if (message_schemas_for(type).request != &amendment_list_schema)
        return NULL;
    const struct amendment_list *list = body;
    return list->amendment_count > 0 ? list->amendments[0].name : NULL;
}
