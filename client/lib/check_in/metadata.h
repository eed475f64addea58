// The metadata that a check-in gives its files: the pairs of --set for all of them, and each file's
// own row in the table of --metadata.
#pragma once

#include "client/lib/run.h"
#include "common/formats/table/row_match.h"

struct given_metadata {
    struct pair *shared; // from --set
    size_t shared_count;
    struct row_match *rows; // of --metadata; without that, of an empty table
};

// Reads both options, either of which may be absent.
enum status given_metadata_read(struct run *run, struct given_metadata *given, struct error *error);

// Makes metadata that gives no file anything.
enum status given_metadata_none(struct arena *arena, struct given_metadata *given,
                                struct error *error);

// Makes a file's name known. Do so for all files before the first is applied, or a row that could
// mean two goes to the one that comes first.
void given_metadata_expect(struct given_metadata *given, const char *name);

// Appends the pairs for the job's file to the job.
void given_metadata_apply(struct arena *arena, struct given_metadata *given, struct job *job);

// Warns of the rows that were for none of the jobs, as a mistyped name would be, or for several.
void given_metadata_warn_of_unused_rows(struct run *run, const struct given_metadata *given);

// For the options of an operation that takes metadata.
// clang-format off
#define SET_OPTION                                                                                 \
    {.name = "set",                                                                                \
     .value = "KEY=VALUE",                                                                         \
     .help = "Metadata, shown with hits; an empty value takes the key away"}
#define TABLE_OPTIONS                                                                              \
    {.name = "metadata",                                                                           \
     .value = "TABLE",                                                                             \
     .help = "Metadata for each file, from CSV or xlsx with a column of their names"},             \
    {.name = "encoding",                                                                           \
     .value = "NAME",                                                                              \
     .help = "The code page, such as CP1251, of a table or of names that are not Unicode"}
// clang-format on
