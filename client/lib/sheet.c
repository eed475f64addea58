#include "client/lib/sheet.h"

#include "common/base/file.h"
#include "common/formats/cad/code_page.h"
#include "common/formats/cad/source.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct line {
    const char **cells;
    size_t count;
};

struct table {
    struct arena *arena;
    struct line *lines, open;
    size_t count;
};

static void take_cell(void *text, size_t length, void *context)
{
    struct table *table = context;
    *ARENA_PUSH(table->arena, table->open.cells, table->open.count) =
        length ? arena_slice(table->arena, text, length) : "";
}

static void end_line(int ending, void *context)
{
    struct table *table = context;
    bool blank = true;
    (void)ending;
    EACH_IN (cell, table->open.cells, table->open.count)
        blank &= !**cell;
    if (!blank)
        *ARENA_PUSH(table->arena, table->lines, table->count) = table->open;
    table->open = (struct line){0};
}

// The one that Excel's first line names, or else the commonest in the header outside quotes.
static char separator_of(const char **text)
{
    static const char separators[] = ",;\t|";
    size_t counts[sizeof separators] = {0}, best = 0;
    *text += strspn(*text, "\r\n");
    if (text_starts_with(*text, "sep=") && (*text)[4]) {
        *text += 5;
        return (*text)[-1];
    }
    bool quoted = false;
    for (const char *at = *text; *at && (quoted || !strchr("\r\n", *at)); at++) {
        quoted ^= *at == '"';
        if (!quoted && strchr(separators, *at))
            counts[strchr(separators, *at) - separators]++;
    }
    for (size_t i = 1; separators[i]; i++)
        best = counts[i] > counts[best] ? i : best;
    return separators[best];
}

static enum status split(const char *text, struct table *table, struct error *error)
{
    struct csv_parser parser;
    char separator = separator_of(&text);
    csv_init(&parser, CSV_STRICT_FINI);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_parse(&parser, text, strlen(text), take_cell, end_line, table);
    bool closed = !parser.quoted || parser.pstate == 3;
    csv_fini(&parser, take_cell, end_line, table);
    csv_free(&parser);
    if (!closed)
        return FAIL(error, STATUS_INVALID, "row %zu opens a quote and never closes it",
                    table->count + 1);
    return table->count && table->lines[0].count > 1
               ? STATUS_OK
               : FAIL(error, STATUS_INVALID,
                      "it needs a header, with a column of file names and at least one more");
}

static size_t file_column(const struct line *header)
{
    static const char *const names[] = {"file", "filename", "path", "name"};
    EACH_IN (name, names, COUNT_OF(names))
        for (size_t i = 0; i < header->count; i++)
            if (labels_equal(header->cells[i], *name))
                return i;
    return 0;
}

static int by_file(const void *a, const void *b)
{
    return strcasecmp(((const struct sheet_row *)a)->file, ((const struct sheet_row *)b)->file);
}

static enum status read_row(struct arena *arena, const struct line *header, const struct line *line,
                            struct sheet_row *row, struct error *error)
{
    size_t column = file_column(header);
    char *file = arena_text(arena, column < line->count ? line->cells[column] : "");
    for (char *at = file; (at = strchr(at, '\\'));)
        *at = '/';
    row->file = file;
    if (!*file)
        return FAIL(error, STATUS_INVALID, "it names no file");
    for (size_t i = 0; i < line->count; i++) {
        if (i < header->count && header->cells[i][0] && i != column)
            *ARENA_PUSH(arena, row->cells, row->cell_count) =
                (struct pair){header->cells[i], line->cells[i]};
        else if (i != column && line->cells[i][0])
            return FAIL(error, STATUS_INVALID,
                        "'%s' is in a column with no heading; does a value need quotes?",
                        line->cells[i]);
    }
    return STATUS_OK;
}

// A code page carries no mark, so a guess at one is never silent.
static enum status decode(struct run *run, const char *path, struct bytes *text,
                          struct error *error)
{
    const char *given = run_option(run, "encoding"), *guessed = NULL;
    bool whole = true;
    *text = given ? converted_to_utf8(run->arena, *text, given, &whole)
                  : lines_as_utf8(run->arena, *text, &guessed);
    if (guessed)
        run_append(
            run, "warnings",
            json_of_text(arena_format(
                run->arena,
                "%s is not UTF-8, and was read as %s; if its text looks wrong, give --encoding",
                path_base(path), guessed)));
    return whole ? STATUS_OK
                 : FAIL(error, STATUS_INVALID,
                        "it is not in %s, or that is no encoding that `iconv -l` lists", given);
}

static enum status read_rows(struct run *run, const char *path, struct sheet *sheet,
                             struct error *error)
{
    struct table table = {.arena = run->arena};
    struct bytes text;
    TRY(source_read(run->arena, path, SOURCE_OTHER, &run->akin->settings.limits, &text, error));
    if (memchr(text.data, '\0', text.size))
        return FAIL(error, STATUS_INVALID, "it is not text; save the sheet as CSV");
    TRY(decode(run, path, &text, error));
    TRY(split((const char *)text.data, &table, error));
    for (size_t i = 0; i < table.lines[0].count; i++)
        for (size_t j = 0; j < i; j++)
            if (table.lines[0].cells[i][0] &&
                text_equal(table.lines[0].cells[i], table.lines[0].cells[j]))
                return FAIL(error, STATUS_INVALID, "two columns are called %s",
                            table.lines[0].cells[i]);
    for (size_t i = 1; i < table.count; i++)
        if (read_row(run->arena, table.lines, &table.lines[i],
                     ARENA_PUSH(run->arena, sheet->rows, sheet->row_count), error) != STATUS_OK) {
            error_wrap(error, "row %zu", i + 1);
            return error->code;
        }
    if (sheet->rows)
        qsort(sheet->rows, sheet->row_count, sizeof *sheet->rows, by_file);
    for (size_t i = 1; i < sheet->row_count; i++)
        if (by_file(&sheet->rows[i - 1], &sheet->rows[i]) == 0)
            return FAIL(error, STATUS_INVALID, "two rows name %s", sheet->rows[i].file);
    return STATUS_OK;
}

enum status sheet_read(struct run *run, const char *path, struct sheet *sheet, struct error *error)
{
    *sheet = (struct sheet){0};
    enum status status = read_rows(run, path, sheet, error);
    if (status != STATUS_OK)
        error_blame(error, run->akin->remote ? path_base(path) : path);
    return status;
}

struct sheet_row *sheet_row_for(struct arena *arena, const struct sheet *sheet, const char *name)
{
    const char *dot = strrchr(path_base(name), '.'),
               *forms[] = {name, dot ? arena_slice(arena, name, (size_t)(dot - name)) : name};
    EACH_IN (form, forms, sheet->row_count ? COUNT_OF(forms) : 0)
        for (const char *tail = *form; tail;
             tail = strchr(tail, '/') ? strchr(tail, '/') + 1 : NULL) {
            struct sheet_row *row = bsearch(&(struct sheet_row){.file = tail}, sheet->rows,
                                            sheet->row_count, sizeof *row, by_file);
            if (row)
                return row;
        }
    return NULL;
}
