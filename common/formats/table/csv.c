// Splits text into a grid, by RFC 4180 where the text keeps to that.
//
// Exports often have a quote that is only text, as in `"heavy" duty` or `"12" pipe, bent"`. A
// common parser either refuses the file, or takes the following rows for the rest of that cell. So
// this one looks ahead: a quote opens a cell only if another closes it, just before a separator or
// the end of a line.
#include "common/formats/table/grid.h"

#include "common/formats/table/file_path.h"
#include "common/formats/table/layout.h"
#include "common/unicode/fold.h"

#include <string.h>

// Rows that are read with each separator, to see which makes a table of them.
enum { TRIAL_ROWS = 50 };

struct reader {
    struct arena *arena;
    const char *at; // what is still to be read
    size_t line;    // in which that starts
    char separator;
    char cell_ends[4]; // the separator and the line breaks
    struct mishap stray_quotes, swallowed_rows;
};

static struct reader reader_new(struct arena *arena, const char *text, size_t line, char separator)
{
    return (struct reader){.arena = arena,
                           .at = text,
                           .line = line,
                           .separator = separator,
                           .cell_ends = {separator, '\r', '\n'}};
}

static const char *past_spaces(const struct reader *reader, const char *text)
{
    while ((*text == ' ' || *text == '\t') && *text != reader->separator)
        text++;
    return text;
}

static bool ends_cell(const struct reader *reader, const char *text)
{
    text = past_spaces(reader, text);
    return *text == '\0' || strchr(reader->cell_ends, *text);
}

// The bytes of the line break that starts here, or 0.
static size_t break_length(const char *text)
{
    if (text[0] == '\r')
        return text[1] == '\n' ? 2 : 1;
    return text[0] == '\n' ? 1 : 0;
}

// The next quote that is not one of a doubled pair, or NULL.
static const char *find_single_quote(const char *text)
{
    const char *quote = strchr(text, '"');
    while (quote && quote[1] == '"')
        quote = strchr(quote + 2, '"');
    return quote;
}

// For a writer that does not double the quotes in a cell: the quote that closes the cell further on
// in the line. It gives NULL if the line ends, or another cell opens, before there is one.
static const char *find_later_closing_quote(const struct reader *reader, const char *text)
{
    for (; *text && !break_length(text); text++) {
        if (*text == reader->separator && *past_spaces(reader, text + 1) == '"')
            return NULL;
        if (*text == '"' && ends_cell(reader, text + 1))
            return text;
    }
    return NULL;
}

// Whether a line within a cell starts as a row would: with a CAD file's name and the separator.
static bool starts_like_a_row(const struct reader *reader, const char *line)
{
    size_t length = strcspn(line, reader->cell_ends);
    return line[length] == reader->separator &&
           names_a_model(arena_slice(reader->arena, line, length));
}

// Reads the cell between two quotes, in which each line break becomes \n.
static const char *read_quoted(struct reader *reader, const char *opening, const char *closing)
{
    char *cell = ARENA_ARRAY(reader->arena, char, (size_t)(closing - opening));
    char *end = cell;
    size_t first_line = reader->line;
    bool has_rows = false;
    for (const char *at = opening + 1; at < closing;) {
        if (break_length(at)) {
            at += break_length(at);
            *end++ = '\n';
            reader->line++;
            has_rows = has_rows || starts_like_a_row(reader, at);
        } else {
            *end++ = *at;
            at += at[0] == '"' && at[1] == '"' ? 2 : 1;
        }
    }

    if (has_rows)
        mishap_note(&reader->swallowed_rows, first_line);
    reader->at = past_spaces(reader, closing + 1);
    return cell;
}

static const char *read_bare(struct reader *reader)
{
    size_t length = strcspn(reader->at, reader->cell_ends);
    const char *cell = arena_slice(reader->arena, reader->at, length);
    reader->at += length;
    return cell;
}

// Reads up to the separator or line break after the cell.
static enum status read_cell(struct reader *reader, const char **cell, struct error *error)
{
    const char *opening = past_spaces(reader, reader->at);
    if (*opening != '"') {
        *cell = read_bare(reader);
        return STATUS_OK;
    }

    const char *closing = find_single_quote(opening + 1);
    if (!closing)
        return FAIL(error, STATUS_INVALID, "line %zu opens a quote and never closes it",
                    reader->line);
    if (!ends_cell(reader, closing + 1)) {
        mishap_note(&reader->stray_quotes, reader->line);
        size_t length = (size_t)(closing - opening);
        bool is_same_line = !memchr(opening, '\n', length) && !memchr(opening, '\r', length);
        closing = is_same_line ? find_later_closing_quote(reader, closing + 1) : NULL;
    }
    *cell = closing ? read_quoted(reader, opening, closing) : read_bare(reader);
    return STATUS_OK;
}

// Exports write ="00123" so that Excel keeps the zeros. The value is what stands in the quotes.
static const char *value_of_cell(struct arena *arena, const char *cell)
{
    char *value = text_trimmed(arena, cell, strlen(cell));
    if (!text_starts_with(value, "=\""))
        return value;
    char *inside = value + strlen("=\"");
    char *closing = strchr(inside, '"');
    if (!closing || closing[1])
        return value;
    *closing = '\0';
    return inside;
}

static enum status read_row(struct reader *reader, struct grid *grid, struct error *error)
{
    struct grid_row row = {.number = reader->line};
    for (;;) {
        const char *cell;
        TRY(read_cell(reader, &cell, error));
        *ARENA_PUSH(reader->arena, row.cells, row.cell_count) =
            cell[0] ? value_of_cell(reader->arena, cell) : "";
        if (*reader->at != reader->separator)
            break;
        reader->at++;
    }

    reader->at += break_length(reader->at);
    reader->line++;
    grid_add_row(reader->arena, grid, row);
    return STATUS_OK;
}

// How well the text makes a table with some separator. An earlier member counts before a later.
struct trial {
    bool finds_files;  // a column is seen to name them
    size_t even_rows;  // that have as many cells as the header
    size_t cell_count; // of the header
};

static struct trial try_separator(const char *text, char separator)
{
    struct arena scratch = {0};
    struct reader reader = reader_new(&scratch, text, 1, separator);
    struct grid grid = {0};
    struct error ignored;
    while (*reader.at && grid.row_count < TRIAL_ROWS)
        if (read_row(&reader, &grid, &ignored) != STATUS_OK)
            break;

    struct trial trial = {0};
    struct layout layout;
    if (grid.row_count > 0 && layout_find(&scratch, &grid, &layout, &ignored) == STATUS_OK) {
        trial.finds_files = layout.finds_files;
        trial.cell_count = grid.rows[layout.header].cell_count;
        for (size_t i = layout.header; i < grid.row_count; i++)
            if (grid.rows[i].cell_count == trial.cell_count)
                trial.even_rows++;
    }
    arena_clear(&scratch);
    return trial;
}

static bool is_better(struct trial a, struct trial b)
{
    if (a.finds_files != b.finds_files)
        return a.finds_files;
    if (a.even_rows != b.even_rows)
        return a.even_rows > b.even_rows;
    return a.cell_count > b.cell_count;
}

// A tie goes to the earlier of the four.
static char find_separator(const char *text)
{
    static const char separators[] = ",;\t|";
    char best = separators[0];
    struct trial best_trial = {0};
    for (const char *separator = separators; *separator; separator++) {
        struct trial trial = try_separator(text, *separator);
        if (is_better(trial, best_trial)) {
            best = *separator;
            best_trial = trial;
        }
    }
    return best;
}

// Excel lets a first line such as "sep=;" name the separator.
static struct reader start_reading(struct arena *arena, const char *text)
{
    size_t line = 1;
    for (; break_length(text); text += break_length(text))
        line++;

    if (text_starts_with(text, "sep=")) {
        const char *named = text + strlen("sep=");
        bool is_ascii = (unsigned char)*named < 0x80;
        if (is_ascii && !strchr("\"\r\n", *named))
            return reader_new(arena, named + 1, line, *named);
    }
    return reader_new(arena, text, line, find_separator(text));
}

enum status csv_read(struct arena *arena, const char *text, struct grid *grid, struct error *error)
{
    *grid = (struct grid){0};
    struct reader reader = start_reading(arena, text);
    while (*reader.at)
        TRY(read_row(&reader, grid, error));

    grid_warn(arena, grid, reader.stray_quotes, "a stray quote was kept as text");
    grid_warn(arena, grid, reader.swallowed_rows,
              "a cell in quotes runs over lines that look like rows; is a quote astray?");
    return STATUS_OK;
}
