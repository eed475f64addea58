#include "client/lib/check_in/metadata.h"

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

static enum status read_table(struct run *run, const char *argument, struct table *table,
                              struct error *error)
{
    const char *path;
    TRY(upload_local_path(run, argument, &path, error));

    enum status status = table_read(run->arena, path, run_option(run, "encoding"),
                                    &run->akin->settings.limits, table, error);
    if (status != STATUS_OK) {
        // The folder of an upload's copy would mean nothing to a remote caller.
        error_blame(error, run->akin->remote ? path_base(path) : path);
        return status;
    }

    if (table->guessed_encoding)
        run_warn(run, arena_format(run->arena,
                                   "%s is not UTF-8, and was read as %s; if its text looks wrong, "
                                   "give --encoding",
                                   path_base(path), table->guessed_encoding));
    return STATUS_OK;
}

enum status given_metadata_read(struct run *run, struct given_metadata *given, struct error *error)
{
    *given = (struct given_metadata){0};
    TRY(read_shared_pairs(run, given, error));

    const char *table_argument = run_option(run, "metadata");
    if (table_argument)
        TRY(read_table(run, table_argument, &given->table, error));
    given->row_is_used = ARENA_ARRAY(run->arena, bool, given->table.row_count);
    return STATUS_OK;
}

static void append_pairs(struct arena *arena, struct job *job, const struct pair *pairs,
                         size_t count)
{
    EACH_IN (pair, pairs, count)
        *ARENA_PUSH(arena, job->metadata, job->metadata_count) = *pair;
}

void given_metadata_apply(struct arena *arena, struct given_metadata *given, struct job *job)
{
    const struct table_row *row = table_find_row(arena, &given->table, job->name);
    if (row) {
        given->row_is_used[row - given->table.rows] = true;
        append_pairs(arena, job, row->cells, row->cell_count);
    }

    // Of two pairs with one key the later wins, so --set overrides the table.
    append_pairs(arena, job, given->shared, given->shared_count);
}

void given_metadata_warn_of_unused_rows(struct run *run, const struct given_metadata *given)
{
    const char *first_unused = NULL;
    size_t unused_count = 0;
    for (size_t i = 0; i < given->table.row_count; i++) {
        if (given->row_is_used[i])
            continue;
        if (!first_unused)
            first_unused = given->table.rows[i].file;
        unused_count++;
    }

    if (unused_count)
        run_warn(run, arena_format(run->arena,
                                   "%zu rows of the metadata name none of these files, such as %s",
                                   unused_count, first_unused));
}
