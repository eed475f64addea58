// Finds the header of a grid, and the column that names the files.
#pragma once

#include "common/formats/table/grid.h"

struct layout {
    size_t header; // an index into the grid's rows
    size_t file_column;
    bool finds_files; // the column is known by its heading or its cells, and is not just the first
};

enum status layout_find(struct arena *arena, const struct grid *grid, struct layout *layout,
                        struct error *error);
