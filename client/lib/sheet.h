// Metadata from a data management system's CSV export, in any common encoding and separator.
#pragma once

#include "client/lib/operation.h"

struct sheet_row {
    const char *file;
    struct pair *cells;
    size_t cell_count;
    bool used;
};

struct sheet {
    struct sheet_row *rows; // by file
    size_t row_count;
};

enum status sheet_read(struct run *run, const char *path, struct sheet *sheet, struct error *error);
// The row that names a file: whole, without some of its folders, or without its suffix. Or NULL.
struct sheet_row *sheet_row_for(struct arena *arena, const struct sheet *sheet, const char *name);
