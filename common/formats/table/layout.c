// Above its header a table may have a title, a date, or lines such as "Assembly;pump.sldasm". The
// header is the first row with two cells or more, unless a later one shows that it is: by a heading
// for files, or by having files right under it.
#include "common/formats/table/layout.h"

#include "common/base/file.h"
#include "common/formats/table/file_path.h"
#include "common/unicode/fold.h"

#include <ctype.h>

// Rows at the top, blank ones aside, among which the header is looked for.
enum { ROWS_SEARCHED = 30 };

// A header has the column of files, and at least one more.
enum { FEWEST_HEADINGS = 2 };

enum { NO_COLUMN = -1 };

// Headings of the column of files, as label_folded gives them. An earlier one wins.
static const char *const file_headings[] = {"file", "filename", "path", NULL};

// These may also head something else, such as a description, so the cells get a say.
static const char *const likely_headings[] = {
    "name",         "filepath", "datei",   "dateiname", "fichier", "nomdufichier",
    "nomdefichier", "archivo",  "arquivo", "nomefile",  "bestand", "plik",
    "файл",         "имяфайла", "文件",    "文件名",    "檔案",    "檔名",
    "ファイル名",   "파일",     "파일명",  NULL};

static long find_heading(struct arena *arena, const struct grid_row *row,
                         const char *const *headings)
{
    long column = NO_COLUMN;
    int best_rank = 0;
    for (size_t i = 0; i < row->cell_count; i++) {
        int rank = text_choice(label_folded(arena, row->cells[i]), headings);
        if (rank >= 0 && (column == NO_COLUMN || rank < best_rank)) {
            column = (long)i;
            best_rank = rank;
        }
    }
    return column;
}

static long find_model(const struct grid_row *row)
{
    for (size_t i = 0; i < row->cell_count; i++)
        if (names_a_model(row->cells[i]))
            return (long)i;
    return NO_COLUMN;
}

static size_t count_filled(const struct grid_row *row)
{
    size_t count = 0;
    EACH_IN (cell, row->cells, row->cell_count)
        if (**cell)
            count++;
    return count;
}

static bool has_model_below(const struct grid *grid, size_t index)
{
    return index + 1 < grid->row_count && find_model(&grid->rows[index + 1]) != NO_COLUMN;
}

static bool could_be_header(const struct grid_row *row)
{
    return count_filled(row) >= FEWEST_HEADINGS && find_model(row) == NO_COLUMN;
}

// Headings are words, so a row with a date or a number in it may be a title.
static bool has_figure(const struct grid_row *row)
{
    EACH_IN (cell, row->cells, row->cell_count)
        if (isdigit((unsigned char)**cell))
            return true;
    return false;
}

// Whether a row is the header, and not the one above it that has been taken for that so far. It
// may just as well be an ordinary row, with the value "File" or a name without a suffix.
static bool displaces(struct arena *arena, const struct grid *grid, size_t index, size_t header)
{
    const struct grid_row *row = &grid->rows[index];
    const struct grid_row *above = &grid->rows[header];
    if (find_heading(arena, above, file_headings) != NO_COLUMN)
        return false;

    bool has_heading = find_heading(arena, row, file_headings) != NO_COLUMN ||
                       find_heading(arena, row, likely_headings) != NO_COLUMN;
    if (has_heading)
        return index == header + 1 || has_model_below(grid, index) ||
               count_filled(row) > count_filled(above);

    bool stands_apart = above[1].number > above->number + 1;
    bool is_title = count_filled(row) > count_filled(above) || stands_apart || has_figure(above);
    return is_title && !has_figure(row) && has_model_below(grid, index);
}

static bool find_header(struct arena *arena, const struct grid *grid, size_t *header)
{
    bool found = false;
    for (size_t i = 0; i < grid->row_count && i < ROWS_SEARCHED; i++) {
        const struct grid_row *row = &grid->rows[i];
        // The files have begun, unless this is a line of the title that names an assembly.
        if (found && find_model(row) != NO_COLUMN && has_model_below(grid, i))
            break;
        if (could_be_header(row) && (!found || displaces(arena, grid, i, *header))) {
            found = true;
            *header = i;
        }
    }
    return found;
}

// Whether one cell is the other's name of a model without its folders and suffix.
static bool is_stem_of(struct arena *arena, const char *stem, const char *name)
{
    const char *path = without_model_suffix(arena, file_path_of(arena, name).path);
    return path && text_equal(path_base(path), path_base(file_path_of(arena, stem).path));
}

static void find_file_column(struct arena *arena, const struct grid *grid, struct layout *layout)
{
    const struct grid_row *header = &grid->rows[layout->header];
    long column = find_heading(arena, header, file_headings);
    bool is_certain = column != NO_COLUMN;
    if (!is_certain)
        column = find_heading(arena, header, likely_headings);
    layout->finds_files = column != NO_COLUMN;

    // A table may start in any column of a sheet.
    if (column == NO_COLUMN) {
        column = 0;
        while (!header->cells[column][0] && layout->header + 1 < grid->row_count &&
               !grid_cell(header + 1, (size_t)column)[0])
            column++;
    }
    layout->file_column = (size_t)column;
    if (is_certain || layout->header + 1 == grid->row_count)
        return;

    const struct grid_row *first = header + 1;
    long with_model = find_model(first);
    if (with_model == NO_COLUMN)
        return;
    layout->finds_files = true;
    const char *named = grid_cell(first, layout->file_column);
    if (!names_a_model(named) && !is_stem_of(arena, named, first->cells[with_model]))
        layout->file_column = (size_t)with_model;
}

enum status layout_find(struct arena *arena, const struct grid *grid, struct layout *layout,
                        struct error *error)
{
    *layout = (struct layout){0};
    if (!find_header(arena, grid, &layout->header))
        return FAIL(error, STATUS_INVALID,
                    "it needs a header, with a column of file names and at least one more");
    find_file_column(arena, grid, layout);
    return STATUS_OK;
}
