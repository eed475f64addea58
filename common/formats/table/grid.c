#include "common/formats/table/grid.h"

const char *grid_row_word(const struct grid *grid)
{
    return grid->name ? "row" : "line";
}

const char *grid_cell(const struct grid_row *row, size_t column)
{
    return column < row->cell_count ? row->cells[column] : "";
}

size_t grid_row_width(const struct grid_row *row)
{
    size_t width = row->cell_count;
    while (width > 0 && !row->cells[width - 1][0])
        width--;
    return width;
}

void grid_add_row(struct arena *arena, struct grid *grid, struct grid_row row)
{
    if (grid_row_width(&row) > 0)
        *ARENA_PUSH(arena, grid->rows, grid->row_count) = row;
}

void mishap_note(struct mishap *mishap, size_t row_number)
{
    if (mishap->count++ == 0)
        mishap->first_row = row_number;
}

void grid_warn(struct arena *arena, struct grid *grid, struct mishap mishap, const char *problem)
{
    if (mishap.count == 0)
        return;
    const char *others = "";
    if (mishap.count > 1)
        others = arena_format(arena, ", and %zu more", mishap.count - 1);
    *ARENA_PUSH(arena, grid->warnings, grid->warning_count) =
        arena_format(arena, "%s %zu%s: %s", grid_row_word(grid), mishap.first_row, others, problem);
}
