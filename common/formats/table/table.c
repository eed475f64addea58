// A table is read in three steps. Its file becomes a grid of cells, the header is found in that,
// and each row below the header becomes a file's name and its pairs.
#include "common/formats/table/table.h"

#include "common/base/text_map.h"
#include "common/formats/cad/source.h"
#include "common/formats/table/layout.h"
#include "common/unicode/encoding.h"

#include <string.h>

static void warn(struct arena *arena, struct table *table, const char *warning)
{
    *ARENA_PUSH(arena, table->warnings, table->warning_count) = warning;
}

// The key of each column. A heading that is wrapped in its cell becomes one line. A column without
// a heading has the key "".
static enum status read_keys(struct arena *arena, const struct grid_row *header, const char ***keys,
                             struct error *error)
{
    struct text_map seen = {0};
    *keys = ARENA_ARRAY(arena, const char *, header->cell_count);
    for (size_t i = 0; i < header->cell_count; i++) {
        char *key = arena_text(arena, header->cells[i]);
        for (char *line_break = key; (line_break = strchr(line_break, '\n'));)
            *line_break = ' ';
        if (key[0] && text_map_get(&seen, key))
            return FAIL(error, STATUS_INVALID, "two columns are called %s", key);
        text_map_set(arena, &seen, key, key);
        (*keys)[i] = key;
    }
    return STATUS_OK;
}

// Reports that are laid out in pages repeat their header.
static bool repeats(const struct grid_row *row, const struct grid_row *header)
{
    if (row->cell_count != header->cell_count)
        return false;
    for (size_t i = 0; i < row->cell_count; i++)
        if (!text_equal(row->cells[i], header->cells[i]))
            return false;
    return true;
}

// Reads the rows below the header. What it passes over is added to the grid's warnings.
static enum status read_rows(struct arena *arena, struct grid *grid, const struct layout *layout,
                             struct table *table, struct error *error)
{
    const struct grid_row *header = &grid->rows[layout->header];
    const char **keys;
    TRY(read_keys(arena, header, &keys, error));

    struct mishap without_file = {0};
    struct mishap without_heading = {0};
    table->rows = ARENA_ARRAY(arena, struct table_row, grid->row_count);
    for (const struct grid_row *cells = header + 1; cells < grid->rows + grid->row_count; cells++) {
        const char *file = grid_cell(cells, layout->file_column);
        if (!file[0])
            mishap_note(&without_file, cells->number);
        if (!file[0] || repeats(cells, header))
            continue;

        struct table_row *row = &table->rows[table->row_count++];
        *row = (struct table_row){.number = cells->number,
                                  .file = file,
                                  .cells = ARENA_ARRAY(arena, struct pair, cells->cell_count)};
        for (size_t i = 0; i < cells->cell_count; i++) {
            const char *value = cells->cells[i];
            if (i == layout->file_column)
                continue;
            if (i < header->cell_count && keys[i][0]) {
                row->cells[row->cell_count++] = (struct pair){.key = keys[i], .value = value};
            } else if (value[0] && i >= grid_row_width(header) && !grid->name) {
                // In a text, this is what a separator within a value does to all after it.
                return FAIL(error, STATUS_INVALID,
                            "line %zu: '%s' is in a column with no heading; does a value need "
                            "quotes?",
                            cells->number, value);
            } else if (value[0]) {
                mishap_note(&without_heading, cells->number);
            }
        }
    }

    grid_warn(arena, grid, without_file, "it names no file, and was passed over");
    grid_warn(arena, grid, without_heading, "a value in a column with no heading was passed over");
    return STATUS_OK;
}

// The rows above the header are mostly a title. Where nothing shows for sure that they are, the
// user is told.
static void warn_of_doubtful_header(struct arena *arena, struct grid *grid,
                                    const struct layout *layout)
{
    if (layout->header == 0 || layout->finds_files)
        return;
    struct mishap header = {.count = 1, .first_row = grid->rows[layout->header].number};
    grid_warn(arena, grid, header, "this was taken for the header");
}

static enum status read_grid(struct arena *arena, struct grid *grid, struct table *table,
                             struct error *error)
{
    struct layout layout;
    TRY(layout_find(arena, grid, &layout, error));
    warn_of_doubtful_header(arena, grid, &layout);
    TRY(read_rows(arena, grid, &layout, table, error));
    EACH_IN (warning, grid->warnings, grid->warning_count)
        warn(arena, table, *warning);
    if (table->row_count == 0)
        warn(arena, table, "it has no row for any file");
    return STATUS_OK;
}

// The first sheet that has a column of files, or else the first that is not empty.
static struct grid *choose_sheet(struct arena *arena, struct grid *sheets, size_t count)
{
    struct layout layout;
    struct error ignored;
    EACH_IN (sheet, sheets, count)
        if (layout_find(arena, sheet, &layout, &ignored) == STATUS_OK && layout.finds_files)
            return sheet;
    EACH_IN (sheet, sheets, count)
        if (sheet->row_count > 0)
            return sheet;
    return NULL;
}

static enum status read_workbook(struct arena *arena, struct bytes content,
                                 const struct limits *limits, struct table *table,
                                 struct error *error)
{
    struct grid *sheets;
    size_t count;
    TRY(workbook_read(arena, content, limits, &sheets, &count, error));
    struct grid *chosen = choose_sheet(arena, sheets, count);
    if (!chosen)
        return FAIL(error, STATUS_INVALID, "its visible sheets are all empty");

    EACH_IN (sheet, sheets, count)
        if (sheet != chosen && sheet->row_count > 0)
            warn(arena, table,
                 arena_format(arena, "the sheet '%s' was read, and not '%s'", chosen->name,
                              sheet->name));
    return read_grid(arena, chosen, table, error);
}

static enum status read_text(struct arena *arena, struct bytes content, const char *encoding,
                             struct table *table, struct error *error)
{
    const char *text;
    const char *guessed;
    TRY(text_decode(arena, content, encoding, &text, &guessed, error));
    if (guessed)
        warn(arena, table,
             arena_format(arena,
                          "it is not UTF-8, and was read as %s; if its text looks wrong, give "
                          "--encoding",
                          guessed));

    struct grid grid;
    TRY(csv_read(arena, text, &grid, error));
    return read_grid(arena, &grid, table, error);
}

static bool has_signature(struct bytes content, const char *signature)
{
    size_t length = strlen(signature);
    return content.size >= length && memcmp(content.data, signature, length) == 0;
}

enum status table_parse(struct arena *arena, struct bytes content, const char *encoding,
                        const struct limits *limits, struct table *table, struct error *error)
{
    static const char zip_signature[] = "PK\3\4";
    static const char compound_file_signature[] = "\xd0\xcf\x11\xe0";

    *table = (struct table){0};
    if (has_signature(content, zip_signature))
        return read_workbook(arena, content, limits, table, error);
    if (has_signature(content, compound_file_signature))
        return FAIL(error, STATUS_UNSUPPORTED,
                    "it is an Excel 97 workbook, or has a password; save it as plain xlsx or CSV");
    return read_text(arena, content, encoding, table, error);
}

enum status table_read(struct arena *arena, const char *path, const char *encoding,
                       const struct limits *limits, struct table *table, struct error *error)
{
    struct bytes content;
    TRY(source_read_bytes(arena, path, limits, &content, error));
    return table_parse(arena, content, encoding, limits, table, error);
}
