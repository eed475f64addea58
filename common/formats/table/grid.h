// The cells of a table as its file has them, before any of them has a meaning. csv.c and workbook.c
// make grids, layout.c finds the header in one, and table.c makes the table.
#pragma once

#include "common/model/limits.h"

struct grid_row {
    size_t number;      // as in struct table_row
    const char **cells; // without spaces around them; an empty one is ""
    size_t cell_count;
};

struct grid {
    const char *name;      // of a workbook's sheet; NULL for a text
    struct grid_row *rows; // by rising number, without the blank ones
    size_t row_count;
    const char **warnings;
    size_t warning_count;
};

// "line" for a text, and "row" for a workbook.
const char *grid_row_word(const struct grid *grid);

// The cell in that column, or "" if the row ends before it.
const char *grid_cell(const struct grid_row *row, size_t column);

// The number of columns up to the last that is not empty.
size_t grid_row_width(const struct grid_row *row);

// Appends the row unless it is blank.
void grid_add_row(struct arena *arena, struct grid *grid, struct grid_row row);

// Something that may be amiss in many rows, and is told once. A zeroed one has not occurred.
struct mishap {
    size_t count;
    size_t first_row;
};

void mishap_note(struct mishap *mishap, size_t row_number);

// If it has occurred, adds a warning such as "line 7, and 2 more: PROBLEM".
void grid_warn(struct arena *arena, struct grid *grid, struct mishap mishap, const char *problem);

// Splits a text at its separator, which is found from the text.
enum status csv_read(struct arena *arena, const char *text, struct grid *grid, struct error *error);

// Reads each visible sheet of an xlsx workbook.
enum status workbook_read(struct arena *arena, struct bytes content, const struct limits *limits,
                          struct grid **sheets, size_t *sheet_count, struct error *error);
