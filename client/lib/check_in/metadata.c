#include "client/lib/check_in/metadata.h"

#include "client/lib/library_files.h"
#include "client/lib/upload.h"
#include "common/base/file.h"

#include <string.h>

// Reads each --set KEY=VALUE.
static enum status read_shared_pairs(struct run *run, struct given_metadata *given,
                                     struct error *error)
{
    EACH_IN (option, run->options, run->option_count) {
        if (!text_equal(option->key, "set"))
            continue;
        const char *text = text_as_utf8(run->arena, option->value);
        size_t key_length = strcspn(text, "=");
        if (key_length == 0 || text[key_length] != '=')
            return FAIL(error, STATUS_USAGE, "--set takes KEY=VALUE, not '%s'", text);
        *ARENA_PUSH(run->arena, given->shared, given->shared_count) = (struct pair){
            .key = arena_slice(run->arena, text, key_length), .value = text + key_length + 1};
    }
    return STATUS_OK;
}

static enum status read_table(struct run *run, const char *argument, struct row_match **rows,
                              struct error *error)
{
    const char *path;
    TRY(upload_local_path(run, argument, &path, error));
    TRY(database_files_refuse(run->akin, path, error));

    struct table table;
    enum status status = table_read(run->arena, path, run_option(run, "encoding"),
                                    &run->akin->settings.limits, &table, error);
    if (status == STATUS_OK)
        status = row_match_new(run->arena, &table, rows, error);
    if (status != STATUS_OK) {
        // The folder of an upload's copy would mean nothing to a remote caller.
        error_blame(error, run->akin->remote ? path_base(path) : path);
        return status;
    }

    EACH_IN (warning, table.warnings, table.warning_count)
        run_warn(run, arena_format(run->arena, "%s: %s", path_base(path), *warning));
    return STATUS_OK;
}

enum status given_metadata_none(struct arena *arena, struct given_metadata *given,
                                struct error *error)
{
    *given = (struct given_metadata){0};
    return row_match_new(arena, &(struct table){0}, &given->rows, error);
}

enum status given_metadata_read(struct run *run, struct given_metadata *given, struct error *error)
{
    TRY(given_metadata_none(run->arena, given, error));
    TRY(read_shared_pairs(run, given, error));

    const char *table_argument = run_option(run, "metadata");
    if (table_argument)
        return read_table(run, table_argument, &given->rows, error);
    return STATUS_OK;
}

void given_metadata_expect(struct given_metadata *given, const char *name)
{
    row_match_offer(given->rows, name);
}

static void append_pairs(struct arena *arena, struct job *job, const struct pair *pairs,
                         size_t count)
{
    EACH_IN (pair, pairs, count)
        *ARENA_PUSH(arena, job->metadata, job->metadata_count) = *pair;
}

void given_metadata_apply(struct arena *arena, struct given_metadata *given, struct job *job)
{
    const struct table_row *row = row_match_find(given->rows, job->name);
    if (row)
        append_pairs(arena, job, row->cells, row->cell_count);

    // Of two pairs with one key the later wins, so --set overrides the table.
    append_pairs(arena, job, given->shared, given->shared_count);
}

void given_metadata_warn_of_unused_rows(struct run *run, const struct given_metadata *given)
{
    const char **warnings;
    size_t count = row_match_warnings(given->rows, &warnings);
    EACH_IN (warning, warnings, count)
        run_warn(run, *warning);
}
