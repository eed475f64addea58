// `akin undelete` brings back files that `watch` has removed, with their revisions and metadata.
#include "client/lib/amendments.h"
#include "client/lib/catalog_pages.h"
#include "client/lib/file_names.h"
#include "client/lib/operation.h"

#include <string.h>

// Finds the kept file that the name stands for, or sets `file` to NULL. `list --removed` shows the
// parts of an assembly as FILE#PRODUCT, and any of those stands for its whole file.
static enum status find_kept_file(struct run *run, const char *name, const char **file,
                                  struct error *error)
{
    *file = NULL;
    for (size_t length = strlen(name); length > 0 && !*file; length--) {
        if (name[length] != '\0' && name[length] != '#')
            continue;
        struct file_entry entry;
        TRY(catalog_read_file(run, arena_slice(run->arena, name, length), &entry, error));
        if (entry.kept)
            *file = entry.name;
    }
    return STATUS_OK;
}

static enum status add_named(struct run *run, const char *name, struct amendments *amendments,
                             struct error *error)
{
    const char *file;
    struct file_names in_folder = {0};
    TRY(find_kept_file(run, name, &file, error));
    if (!file)
        TRY(file_names_under(run, folder_prefix(run->arena, name), FILES_KEPT, &in_folder, error));
    EACH_IN (kept, in_folder.items, in_folder.count)
        amendments_append(run->arena, amendments, (struct amendment){.name = *kept});
    if (in_folder.count > 0)
        return STATUS_OK;

    if (text_ends_with(name, "/")) {
        error_set(error, STATUS_NOT_FOUND, "no removed file is kept in this folder");
        return run_note_failure(run, name, error);
    }
    amendments_append(run->arena, amendments, (struct amendment){.name = file ? file : name});
    return STATUS_OK;
}

static void list_undeleted(struct run *run, const struct amendment *amendment,
                           const struct outcome *outcome)
{
    (void)amendment;
    run_append(run, "files", json_of(&outcome_schema, outcome));
}

static enum status run_undelete(struct run *run, struct error *error)
{
    struct amendments amendments = {0};
    for (size_t i = 0; i < run->argument_count; i++)
        TRY(add_named(run, run->arguments[i], &amendments, error));
    run_set(run, "files", json_array());
    return amendments_send(run, MESSAGE_UNDELETE, amendments, list_undeleted, error);
}

const struct operation operation_undelete = {
    .name = "undelete",
    .usage = "NAME...",
    .summary = "Bring back files or folders that `watch` removed",
    .examples = "akin list --removed\n"
                "akin undelete released/plate.step released/pumps",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "names", .result_schema = &outcome_schema, .result_list = "files"},
    .run = run_undelete,
};
