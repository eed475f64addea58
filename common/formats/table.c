// A table is read in three steps: its bytes become UTF-8, libcsv splits the text into a grid of
// cells, and each line of the grid below the header becomes a row.
#include "common/formats/table.h"

#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/unicode/encoding.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// libcsv's state just after a quote that may close a cell. Its header has no name for it.
enum { LIBCSV_FIELD_MIGHT_HAVE_ENDED = 3 };

struct line {
    const char **cells;
    size_t cell_count;
};

// The cells as the file has them, without its blank lines.
struct grid {
    struct arena *arena;
    struct line *lines;
    size_t line_count;
    struct line current; // the line that the parser is in
};

// Reads the file as UTF-8.
static enum status read_text(struct arena *arena, const char *path, const char *encoding,
                             const struct limits *limits, const char **text, const char **guessed,
                             struct error *error)
{
    struct bytes bytes;
    TRY(source_read(arena, path, SOURCE_OTHER, limits, &bytes, error));
    if (memchr(bytes.data, '\0', bytes.size))
        return FAIL(error, STATUS_INVALID, "it is not text; save the sheet as CSV");

    if (!encoding) {
        *text = (const char *)lines_as_utf8(arena, bytes, guessed).data;
        return STATUS_OK;
    }
    bool converted_all = true;
    *text = (const char *)converted_to_utf8(arena, bytes, encoding, &converted_all).data;
    if (!converted_all)
        return FAIL(error, STATUS_INVALID,
                    "it is not in %s, or that is no encoding that `iconv -l` lists", encoding);
    return STATUS_OK;
}

// The separator that the first line has most of outside quotes. A tie goes to the earlier one.
static char commonest_separator(const char *text)
{
    static const char separators[] = ",;\t|";
    size_t counts[sizeof separators] = {0};
    bool in_quotes = false;
    for (const char *at = text; *at; at++) {
        if (*at == '"')
            in_quotes = !in_quotes;
        if (in_quotes)
            continue;
        if (*at == '\r' || *at == '\n')
            break;
        const char *separator = strchr(separators, *at);
        if (separator)
            counts[separator - separators]++;
    }

    size_t best = 0;
    for (size_t i = 1; separators[i]; i++)
        if (counts[i] > counts[best])
            best = i;
    return separators[best];
}

// Finds the separator, and moves the text past what comes before the header: empty lines, and the
// line "sep=;" with which Excel may name the separator.
static char take_separator(const char **text)
{
    *text += strspn(*text, "\r\n");
    if (text_starts_with(*text, "sep=")) {
        const char *named = *text + strlen("sep=");
        if (*named) {
            *text = named + 1;
            return *named;
        }
    }
    return commonest_separator(*text);
}

static bool is_blank(const struct line *line)
{
    EACH_IN (cell, line->cells, line->cell_count)
        if (**cell)
            return false;
    return true;
}

// libcsv calls this for each cell.
static void on_cell(void *text, size_t length, void *context)
{
    struct grid *grid = context;
    const char *cell = length ? arena_slice(grid->arena, text, length) : "";
    *ARENA_PUSH(grid->arena, grid->current.cells, grid->current.cell_count) = cell;
}

// libcsv calls this at the end of each line.
static void on_line_end(int terminator, void *context)
{
    struct grid *grid = context;
    (void)terminator;
    if (!is_blank(&grid->current))
        *ARENA_PUSH(grid->arena, grid->lines, grid->line_count) = grid->current;
    grid->current = (struct line){0};
}

static enum status parse_grid(const char *text, struct grid *grid, struct error *error)
{
    char separator = take_separator(&text);
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT_FINI);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_parse(&parser, text, strlen(text), on_cell, on_line_end, grid);

    // A quote that is never closed would swallow all the rows after it.
    bool ends_in_quotes = parser.quoted && parser.pstate != LIBCSV_FIELD_MIGHT_HAVE_ENDED;
    csv_fini(&parser, on_cell, on_line_end, grid);
    csv_free(&parser);
    if (ends_in_quotes)
        return FAIL(error, STATUS_INVALID, "row %zu opens a quote and never closes it",
                    grid->line_count + 1);
    return STATUS_OK;
}

// Columns without a heading may repeat, since read_row takes no value from them.
static enum status check_headings_differ(const struct line *header, struct error *error)
{
    for (size_t i = 0; i < header->cell_count; i++)
        for (size_t j = 0; j < i; j++)
            if (header->cells[i][0] && text_equal(header->cells[i], header->cells[j]))
                return FAIL(error, STATUS_INVALID, "two columns are called %s", header->cells[i]);
    return STATUS_OK;
}

// The column that names the files: one with a usual heading, or else the first.
static size_t find_file_column(const struct line *header)
{
    static const char *const headings[] = {"file", "filename", "path", "name"};
    EACH_IN (heading, headings, COUNT_OF(headings))
        for (size_t i = 0; i < header->cell_count; i++)
            if (labels_equal(header->cells[i], *heading))
                return i;
    return 0;
}

static const char *with_forward_slashes(struct arena *arena, const char *path)
{
    char *copy = arena_text(arena, path);
    for (char *at = copy; *at; at++)
        if (*at == '\\')
            *at = '/';
    return copy;
}

static enum status read_row(struct arena *arena, const struct line *header, size_t file_column,
                            const struct line *line, struct table_row *row, struct error *error)
{
    if (file_column >= line->cell_count || !line->cells[file_column][0])
        return FAIL(error, STATUS_INVALID, "it names no file");
    row->file = with_forward_slashes(arena, line->cells[file_column]);

    for (size_t i = 0; i < line->cell_count; i++) {
        if (i == file_column)
            continue;
        const char *value = line->cells[i];
        bool has_heading = i < header->cell_count && header->cells[i][0];
        if (has_heading)
            *ARENA_PUSH(arena, row->cells, row->cell_count) =
                (struct pair){.key = header->cells[i], .value = value};
        else if (value[0])
            return FAIL(error, STATUS_INVALID,
                        "'%s' is in a column with no heading; does a value need quotes?", value);
    }
    return STATUS_OK;
}

static enum status read_rows(struct arena *arena, const struct grid *grid, struct table *table,
                             struct error *error)
{
    if (grid->line_count == 0 || grid->lines[0].cell_count < 2)
        return FAIL(error, STATUS_INVALID,
                    "it needs a header, with a column of file names and at least one more");
    const struct line *header = &grid->lines[0];
    TRY(check_headings_differ(header, error));

    size_t file_column = find_file_column(header);
    for (size_t i = 1; i < grid->line_count; i++) {
        struct table_row *row = ARENA_PUSH(arena, table->rows, table->row_count);
        enum status status = read_row(arena, header, file_column, &grid->lines[i], row, error);
        if (status != STATUS_OK) {
            error_wrap(error, "row %zu", i + 1);
            return status;
        }
    }
    return STATUS_OK;
}

static int compare_files(const void *a, const void *b)
{
    const struct table_row *first = a;
    const struct table_row *second = b;
    return strcasecmp(first->file, second->file);
}

// Sorts the rows by file, and refuses a file that has two.
static enum status sort_rows(struct table *table, struct error *error)
{
    if (table->row_count)
        qsort(table->rows, table->row_count, sizeof *table->rows, compare_files);
    for (size_t i = 1; i < table->row_count; i++)
        if (compare_files(&table->rows[i - 1], &table->rows[i]) == 0)
            return FAIL(error, STATUS_INVALID, "two rows name %s", table->rows[i].file);
    return STATUS_OK;
}

enum status table_read(struct arena *arena, const char *path, const char *encoding,
                       const struct limits *limits, struct table *table, struct error *error)
{
    *table = (struct table){0};
    const char *text;
    TRY(read_text(arena, path, encoding, limits, &text, &table->guessed_encoding, error));

    struct grid grid = {.arena = arena};
    TRY(parse_grid(text, &grid, error));
    TRY(read_rows(arena, &grid, table, error));
    return sort_rows(table, error);
}

// Looks for the name, and then for what is left as each leading folder is taken off.
static const struct table_row *find_longest_tail(const struct table *table, const char *name)
{
    struct table_row key = {.file = name};
    for (;;) {
        const struct table_row *row =
            bsearch(&key, table->rows, table->row_count, sizeof *table->rows, compare_files);
        const char *slash = strchr(key.file, '/');
        if (row || !slash)
            return row;
        key.file = slash + 1;
    }
}

const struct table_row *table_find_row(struct arena *arena, const struct table *table,
                                       const char *name)
{
    if (table->row_count == 0)
        return NULL;
    const struct table_row *row = find_longest_tail(table, name);
    const char *suffix = strrchr(path_base(name), '.');
    if (row || !suffix)
        return row;
    return find_longest_tail(table, arena_slice(arena, name, (size_t)(suffix - name)));
}
