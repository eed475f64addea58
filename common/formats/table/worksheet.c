// Reads one sheet of a workbook into a grid. Its file has only the cells that are in use:
//
//     <row r="2">
//       <c r="A2" t="s"><v>7</v></c>        the shared string 7
//       <c r="C2" s="3"><v>45355</v></c>    a number, shown in style 3
//     </row>
//     <mergeCell ref="C2:C5"/>
#include "common/formats/table/workbook.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 16384, LETTER_COUNT = 26 }; // Excel's last column is XFD

// A few bytes of a sheet can name a far cell, and all the empty ones before it take memory. So each
// cell counts as this many bytes against max-file-size, which is about what a filled one takes.
enum { BYTES_PER_CELL = 32 };

enum cell_type { CELL_NUMBER, CELL_SHARED_STRING, CELL_BOOLEAN, CELL_ERROR, CELL_TEXT };

struct cell {
    size_t column;
    enum cell_type type;
    uint64_t style;
    bool has_formula;
    struct rich_text value;
};

struct sheet_reading {
    struct workbook *workbook;
    struct grid *grid;
    struct grid_row row; // that is being read
    struct cell cell;    // likewise
    size_t width;        // of the widest row
    struct mishap errors, uncomputed;
};

// A place such as "C2", with the column counted from 0.
struct place {
    size_t column;
    size_t row;
};

// Reads a place, and gives what follows it, or NULL if it is none.
static const char *read_place(const char *text, struct place *place)
{
    size_t column = 0;
    for (; isupper((unsigned char)*text) && column <= MOST_COLUMNS; text++)
        column = column * LETTER_COUNT + (size_t)(*text - 'A') + 1;
    if (column == 0 || column > MOST_COLUMNS)
        return NULL;

    char *end;
    *place = (struct place){.column = column - 1, .row = strtoul(text, &end, 10)};
    return end;
}

static enum status count_cells(struct workbook *workbook, size_t count, struct error *error)
{
    uint64_t limit = workbook->package.limits->max_file_size;
    workbook->cell_count += count;
    if (workbook->cell_count > limit / BYTES_PER_CELL)
        return FAIL(error, STATUS_LIMIT,
                    "with its empty cells it is over max-file-size (%" PRIu64 ")", limit);
    return STATUS_OK;
}

// Adds empty cells until the row is that wide.
static enum status widen(struct workbook *workbook, struct grid_row *row, size_t width,
                         struct error *error)
{
    if (width > row->cell_count)
        TRY(count_cells(workbook, width - row->cell_count, error));
    while (row->cell_count < width)
        *ARENA_PUSH(workbook->arena, row->cells, row->cell_count) = "";
    return STATUS_OK;
}

// A row or a cell that does not give its place follows the one before.
static void open_row(struct sheet_reading *reading, const struct xml_event *event)
{
    uint64_t number;
    if (!text_to_whole(xml_attribute(event, "r"), &number) || number <= reading->row.number)
        number = reading->row.number + 1;
    reading->row = (struct grid_row){.number = number};
    reading->cell.column = 0;
}

static enum cell_type cell_type_of(const char *word)
{
    if (!word[0] || text_equal(word, "n"))
        return CELL_NUMBER;
    if (text_equal(word, "s"))
        return CELL_SHARED_STRING;
    if (text_equal(word, "b"))
        return CELL_BOOLEAN;
    return text_equal(word, "e") ? CELL_ERROR : CELL_TEXT;
}

static enum status open_cell(struct sheet_reading *reading, const struct xml_event *event,
                             struct error *error)
{
    struct cell *cell = &reading->cell;
    const char *reference = xml_attribute(event, "r");
    struct place place = {.column = cell->column};
    if (reference[0] && !read_place(reference, &place))
        return FAIL(error, STATUS_INVALID, "'%s' is not a cell", reference);

    buffer_clear(&cell->value.text);
    *cell = (struct cell){.column = place.column, .type = cell_type_of(xml_attribute(event, "t"))};
    if (!text_to_whole(xml_attribute(event, "s"), &cell->style))
        cell->style = 0;
    return STATUS_OK;
}

// What the user sees in the cell, given what the file has. It is NULL if that makes no sense.
static const char *shown_text(const struct workbook *workbook, const struct cell *cell,
                              const char *stored)
{
    uint64_t index;
    double number;
    struct cell_format format = {0};
    switch (cell->type) {
    case CELL_SHARED_STRING:
        if (!text_to_whole(stored, &index) || index >= workbook->string_count)
            return NULL;
        return workbook->strings[index];
    case CELL_BOOLEAN:
        return text_equal(stored, "0") ? "FALSE" : "TRUE";
    case CELL_NUMBER:
        if (!text_to_number(stored, &number))
            return NULL;
        if (cell->style < workbook->style_count)
            format = workbook->styles[cell->style];
        return cell_format_apply(workbook->arena, &format, number, workbook->counts_from_1904);
    default:
        return stored;
    }
}

static enum status close_cell(struct sheet_reading *reading, struct error *error)
{
    struct cell *cell = &reading->cell;
    struct grid_row *row = &reading->row;
    size_t column = cell->column++;
    const char *stored = rich_text_finish(&cell->value, reading->workbook->arena);
    if (cell->type == CELL_ERROR)
        mishap_note(&reading->errors, row->number);
    if (!stored[0] && cell->has_formula && cell->type == CELL_NUMBER)
        mishap_note(&reading->uncomputed, row->number);
    if (!stored[0])
        return STATUS_OK;

    const char *text = shown_text(reading->workbook, cell, stored);
    if (!text)
        return FAIL(error, STATUS_INVALID, "row %zu has a damaged cell", row->number);
    TRY(widen(reading->workbook, row, column + 1, error));
    row->cells[column] = text;
    if (row->cell_count > reading->width)
        reading->width = row->cell_count;
    return STATUS_OK;
}

static int compare_numbers(const void *a, const void *b)
{
    const struct grid_row *first = a;
    const struct grid_row *second = b;
    return (first->number > second->number) - (first->number < second->number);
}

// A cell that is merged over several rows holds for all of them, but only the first has its value.
static enum status fill_merged(struct sheet_reading *reading, const char *range,
                               struct error *error)
{
    struct grid *grid = reading->grid;
    struct place first, last;
    const char *colon = read_place(range, &first);
    if (!colon || *colon != ':' || !read_place(colon + 1, &last) || grid->row_count == 0)
        return STATUS_OK;

    // One that also spans columns is a title.
    struct grid_row key = {.number = first.row};
    struct grid_row *top = bsearch(&key, grid->rows, grid->row_count, sizeof key, compare_numbers);
    if (!top || first.column != last.column || !grid_cell(top, first.column)[0])
        return STATUS_OK;

    struct grid_row *end = grid->rows + grid->row_count;
    for (struct grid_row *row = top + 1; row < end && row->number <= last.row; row++) {
        TRY(count_cells(reading->workbook, 1, error));
        TRY(widen(reading->workbook, row, first.column + 1, error));
        row->cells[first.column] = top->cells[first.column];
    }
    return STATUS_OK;
}

static enum status visit_sheet(void *context, const struct xml_event *event, struct error *error)
{
    struct sheet_reading *reading = context;
    struct cell *cell = &reading->cell;
    if (xml_is(event, XML_OPEN, "c"))
        return open_cell(reading, event, error);
    if (xml_is(event, XML_CLOSE, "c"))
        return close_cell(reading, error);
    if (xml_is(event, XML_OPEN, "mergeCell"))
        return fill_merged(reading, xml_attribute(event, "ref"), error);

    if (xml_is(event, XML_TEXT, "v")) {
        buffer_append(&cell->value.text, event->text, strlen(event->text));
    } else if (xml_is(event, XML_OPEN, "f")) {
        cell->has_formula = true;
    } else if (xml_is(event, XML_OPEN, "row")) {
        open_row(reading, event);
    } else if (xml_is(event, XML_CLOSE, "row")) {
        grid_add_row(reading->workbook->arena, reading->grid, reading->row);
        reading->row = (struct grid_row){.number = reading->row.number};
    } else {
        rich_text_visit(&cell->value, event);
    }
    return STATUS_OK;
}

enum status worksheet_read(struct workbook *workbook, const char *member, struct grid *grid,
                           struct error *error)
{
    struct sheet_reading reading = {.workbook = workbook, .grid = grid};
    enum status status = package_visit(&workbook->package, member, visit_sheet, &reading, error);
    buffer_clear(&reading.cell.value.text);
    TRY(status);

    // An empty cell means the same at the end of a row as within it.
    EACH_IN (row, grid->rows, grid->row_count)
        TRY(widen(workbook, row, reading.width, error));

    grid_warn(workbook->arena, grid, reading.errors, "a cell has an error in place of a value");
    grid_warn(workbook->arena, grid, reading.uncomputed,
              "a formula has no stored result, and was read as empty; save the workbook in a "
              "spreadsheet");
    return STATUS_OK;
}
