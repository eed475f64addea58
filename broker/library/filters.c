#include "broker/library/filters.h"

#include "broker/library/folder_counts.h"
#include "broker/library/handlers.h"
#include "broker/library/key_counts.h"
#include "common/filter/filter.h"

// Whether a file is, or once was, in a folder of just this spelling.
static enum status has_folder(struct store_session *session, struct arena *arena,
                              struct folders folders, const char *folder, bool *found,
                              struct error *error)
{
    const char *prefix = arena_format(arena, "%s/", folder);
    struct row *rows;
    size_t count;
    TRY(store_session_scan_in(session, arena, TABLE_FILES, folders, prefix, 1, &rows, &count,
                              error));
    *found = count > 0 && text_starts_with(rows[0].key, prefix);
    return STATUS_OK;
}

enum status filter_read_keys(struct store_session *session, struct arena *arena,
                             struct folders folders, struct filter_context *keys,
                             struct error *error)
{
    if (folders_are_all(folders))
        return key_counts_read(session, arena, keys, error);
    struct folder_counts counts;
    TRY(folder_counts_read(session, arena, folders, &counts, error));
    *keys = counts.keys;
    return STATUS_OK;
}

enum status filter_resolve(struct store_session *session, struct arena *arena,
                           struct folders folders, const char *where,
                           struct resolved_filter *resolved, struct error *error)
{
    struct filter_context library;
    TRY(filter_read_keys(session, arena, folders, &library, error));
    const struct filter *filter;
    struct filter_notes notes;
    TRY(filter_parse(arena, where, &library, &filter, &notes, error));

    *resolved = (struct resolved_filter){
        .context = {.keys = notes.keys, .key_count = notes.key_count},
        .warnings = notes.warnings,
        .warning_count = notes.warning_count,
    };
    struct filter_context *context = &resolved->context;
    EACH_IN (folder, notes.folders, notes.folder_count) {
        bool found;
        TRY(has_folder(session, arena, folders, *folder, &found, error));
        if (!found)
            *ARENA_PUSH(arena, context->misspelt_folders, context->misspelt_folder_count) = *folder;
    }
    return STATUS_OK;
}

enum status handle_filter(struct store_session *session, struct request *request,
                          struct error *error)
{
    const struct filter_request *asked = request->body;
    if (!asked->where)
        return FAIL(error, STATUS_USAGE, "the request has no filter");
    return filter_resolve(session, &request->arena, request->caller.folders, asked->where,
                          request->reply, error);
}
