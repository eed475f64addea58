// `akin move` renames a file or a folder of the library, with its revisions and metadata.
//
// Each file moves in one step. A folder moves a list of files at a time, once it is known that none
// of the new names is taken, and a move that was cut off is finished by giving it again.
#include "client/lib/amendments.h"
#include "client/lib/catalog_pages.h"
#include "client/lib/file_names.h"
#include "client/lib/operation.h"
#include "common/base/file.h"

#include <string.h>

enum { MOVABLE_FILES = FILES_PRESENT | FILES_KEPT | FILES_QUEUED };

// As with `mv`, a file that is moved to a folder goes into it.
static enum status plan_file(struct run *run, const char *from, const char *to,
                             struct amendments *moves, struct error *error)
{
    const char *prefix = folder_prefix(run->arena, to);
    struct file_names inside;
    TRY(file_names_under(run, prefix, FILES_PRESENT, &inside, error));
    if (inside.count > 0 || text_ends_with(to, "/"))
        to = arena_format(run->arena, "%s%s", prefix, path_base(from));

    TRY(file_name_check(to, error));
    amendments_append(run->arena, moves, (struct amendment){.name = from, .to = to});
    return STATUS_OK;
}

static enum status plan_folder(struct run *run, const char *from_prefix, struct file_names files,
                               const char *to, struct amendments *moves, struct error *error)
{
    const char *to_prefix = folder_prefix(run->arena, to);
    if (text_starts_with(to_prefix, from_prefix))
        return FAIL(error, STATUS_USAGE, "%s can't be moved into itself", from_prefix);

    struct file_names taken;
    TRY(file_names_under(run, to_prefix, MOVABLE_FILES, &taken, error));
    EACH_IN (name, files.items, files.count) {
        const char *new_name =
            arena_format(run->arena, "%s%s", to_prefix, *name + strlen(from_prefix));
        TRY(file_name_check(new_name, error));
        if (file_names_has(&taken, new_name)) {
            error_set(error, STATUS_CONFLICT,
                      "the library has this name already, or keeps a removed file under it, so "
                      "nothing was moved");
            error_blame(error, new_name);
            return STATUS_CONFLICT;
        }
        amendments_append(run->arena, moves, (struct amendment){.name = *name, .to = new_name});
    }
    return STATUS_OK;
}

// A name that is neither a file nor a folder is planned as a file. The broker then waits for its
// first check-in, or says what is wrong.
static enum status plan(struct run *run, const char *from, const char *to, struct amendments *moves,
                        struct error *error)
{
    struct file_entry file;
    TRY(catalog_read_file(run, from, &file, error));
    if (file.revision_count == 0) {
        const char *prefix = folder_prefix(run->arena, from);
        struct file_names files;
        TRY(file_names_under(run, prefix, MOVABLE_FILES, &files, error));
        if (files.count > 0)
            return plan_folder(run, prefix, files, to, moves, error);
        if (text_ends_with(from, "/"))
            return FAIL(error, STATUS_NOT_FOUND, "%s: no such folder in the library", from);
    }
    return plan_file(run, from, to, moves, error);
}

static enum status run_move(struct run *run, struct error *error)
{
    struct amendments moves = {0};
    TRY(plan(run, run->arguments[0], run->arguments[1], &moves, error));
    run_set(run, "moved", json_array());
    return amendments_send(run, MESSAGE_MOVE, moves, amendment_list_moved, error);
}

const struct operation operation_move = {
    .name = "move",
    .usage = "OLD NEW",
    .summary = "Rename a file or a folder, with its revisions and metadata",
    .examples = "akin move lib/plate.step lib/base-plate.step\n"
                "akin move lib/pumps products/pumps",
    .min_arguments = 2,
    .max_arguments = 2,
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "old new",
             .result_schema = &moved_file_schema,
             .result_list = "moved"},
    .run = run_move,
};
