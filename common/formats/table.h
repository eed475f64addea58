// A table of metadata, as a data management system or a spreadsheet exports it in CSV:
//
//     file;material;cost
//     pumps/bracket.step;6061;12.5
//
// The first row is the header, and gives the keys. Each other row names a file and gives its
// values. The separator and the encoding are found from the text. docs/filters.md has the rules.
#pragma once

#include "common/model/limits.h"

struct table_row {
    const char *file;   // with forward slashes
    struct pair *cells; // each of its other cells, with the column's heading as the key
    size_t cell_count;
};

struct table {
    struct table_row *rows; // sorted by file, without regard to case
    size_t row_count;
    // NULL unless the text was not Unicode and no encoding was given. A guess can be wrong, so the
    // caller should tell the user of it.
    const char *guessed_encoding;
};

// Reads a table into the arena. `encoding` is a name that iconv knows, or NULL to find it out.
// An error gives the cause; the caller adds the name by which the user knows the file.
enum status table_read(struct arena *arena, const char *path, const char *encoding,
                       const struct limits *limits, struct table *table, struct error *error);

// The row for the file with this name in the library, or NULL. A row may leave out leading folders
// and the suffix, so "lib/pin.step" tries "lib/pin.step", "pin.step", "lib/pin" and then "pin".
const struct table_row *table_find_row(struct arena *arena, const struct table *table,
                                       const char *name);
