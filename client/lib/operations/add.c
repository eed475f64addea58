// `akin add` checks files and folders in. The work is in client/lib/check_in, which `watch` shares.
#include "client/lib/check_in/check_in.h"
#include "client/lib/check_in/exclusions.h"
#include "client/lib/operation.h"
#include "client/lib/upload.h"

static enum status run_add(struct run *run, struct error *error)
{
    struct given_metadata metadata;
    TRY(given_metadata_read(run, &metadata, error));

    struct found_files found = {0};
    for (size_t i = 0; i < run->argument_count; i++) {
        const char *path;
        TRY(upload_local_path(run, run->arguments[i], &path, error));
        TRY(local_files_find(run, path, &found, error));
    }
    local_files_warn_of_idle_sidecars(run, &found);
    TRY(check_in_found_files(run, &found, &metadata, error));
    given_metadata_warn_of_unused_rows(run, &metadata);
    return STATUS_OK;
}

const struct operation operation_add = {
    .name = "add",
    .usage = "PATH...",
    .summary = "Check files and folders in",
    .examples = "akin add parts/\n"
                "akin add bracket.step --into pumps --set material=6061",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .options =
        {
            INTO_OPTION,
            EXCLUDE_OPTIONS,
            SET_OPTION,
            TABLE_OPTIONS,
            UNITS_OPTION,
            {.name = "no-wait", .help = "Return once the files are safely queued"},
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_LIBRARY_CREATED,
    .writes = true,
    .http = {.argument_keys = "files",
             .takes_uploads = true,
             .result_schema = &outcome_schema,
             .result_list = "files"},
    .run = run_add,
};
