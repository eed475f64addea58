// A table of metadata, as a data management system or a spreadsheet saves it in CSV or xlsx:
//
//     Parts export 2026-12-01
//     file;material;cost
//     pumps/bracket.step;6061;12.5
//
// The header gives the keys, and what is above it is passed over. Each row below it names a file
// and gives its values. row_match.h finds the row for a file. docs/tables.md has the rules.
#pragma once

#include "common/model/limits.h"

struct table_row {
    size_t number;      // as the user sees it, from 1: a line of a text, or a row of a workbook
    const char *file;   // as it is written
    struct pair *cells; // each of its other cells, with the column's heading as the key
    size_t cell_count;
};

struct table {
    struct table_row *rows; // in the order of the file
    size_t row_count;
    const char **warnings; // of what was guessed or passed over, for the caller to show
    size_t warning_count;
};

// Reads a table into the arena, in time that grows in proportion to its size. `encoding` is a name
// that iconv knows, or NULL to find it out. An error or a warning gives the cause; the caller adds
// the name by which the user knows the file.
enum status table_read(struct arena *arena, const char *path, const char *encoding,
                       const struct limits *limits, struct table *table, struct error *error);

// The same from the file's content, which a NUL has to follow.
enum status table_parse(struct arena *arena, struct bytes content, const char *encoding,
                        const struct limits *limits, struct table *table, struct error *error);
