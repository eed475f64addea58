// A report as CSV, in the form of RFC 4180. Names and metadata come from users, and have to stay
// text when the file is opened in a spreadsheet.
#include "client/lib/output/report_formats.h"

#include "common/unicode/fold.h"

#include <string.h>

const char *const csv_separator_names[] = {
    [CSV_COMMA] = "comma", [CSV_SEMICOLON] = "semicolon", NULL};

// Without it Excel reads UTF-8 as the code page of its computer.
static const char byte_order_mark[] = "\xef\xbb\xbf";

struct csv_writer {
    struct arena *arena;
    struct buffer out;
    char separator;
    char decimal_mark;
    json_t *metadata_keys; // an object that serves as a set, in the order in which they first occur
};

// Whether a spreadsheet would run the text as a formula, which it does even in quotes. A number
// such as -5 starts like one, but is harmless.
static bool looks_like_formula(const char *text)
{
    char first = text[strspn(text, " \n")];
    double number;
    return first && strchr("=+-@", first) && !text_to_number(text, &number);
}

// Writes one line of a cell, in which a quote is doubled.
static void write_line(struct csv_writer *writer, const char *text, size_t length)
{
    const char *printable = text_printable(writer->arena, arena_slice(writer->arena, text, length));
    for (const char *at = printable; *at; at++) {
        if (*at == '"')
            buffer_append(&writer->out, at, 1);
        buffer_append(&writer->out, at, 1);
    }
}

// Writes a cell in quotes. NULL gives an empty one.
static void write_cell(struct csv_writer *writer, const char *text)
{
    buffer_format(&writer->out, text && looks_like_formula(text) ? "\"'" : "\"");
    while (text && *text) {
        size_t length = strcspn(text, "\n");
        write_line(writer, text, length);
        text += length;
        if (*text)
            buffer_append(&writer->out, text++, 1);
    }
    buffer_format(&writer->out, "\"");
}

static void write_next_cell(struct csv_writer *writer, const char *text)
{
    buffer_append(&writer->out, &writer->separator, 1);
    write_cell(writer, text);
}

static void write_header(struct csv_writer *writer)
{
    char separator = writer->separator;
    buffer_format(&writer->out, "group%cname%cscore%creason", separator, separator, separator);
    const char *key;
    json_t *unused;
    json_object_foreach (writer->metadata_keys, key, unused)
        write_next_cell(writer, key);
    buffer_format(&writer->out, "\r\n");
}

static void write_row(struct csv_writer *writer, const struct report_row *row)
{
    write_cell(writer, row->group);
    write_next_cell(writer, row->name);

    char *score = arena_text(writer->arena, text_of_number(writer->arena, row->score));
    char *point = strchr(score, '.');
    if (point)
        *point = writer->decimal_mark;
    buffer_format(&writer->out, "%c%s", writer->separator, score);
    write_next_cell(writer, row->reason);

    const char *key;
    json_t *unused;
    json_object_foreach (writer->metadata_keys, key, unused)
        write_next_cell(writer, json_string_value(json_object_get(row->metadata, key)));
    buffer_format(&writer->out, "\r\n");
}

const char *report_as_csv(struct arena *arena, const struct report *report,
                          enum csv_separator separator)
{
    struct csv_writer writer = {.arena = arena,
                                .separator = separator == CSV_SEMICOLON ? ';' : ',',
                                .decimal_mark = separator == CSV_SEMICOLON ? ',' : '.',
                                .metadata_keys = json_object()};
    EACH_IN (row, report->rows, report->row_count)
        json_object_update(writer.metadata_keys, row->metadata);

    write_header(&writer);
    EACH_IN (row, report->rows, report->row_count)
        write_row(&writer, row);
    json_decref(writer.metadata_keys);

    // ASCII needs no mark, and a program that reads the report may not expect one.
    const char *csv = (const char *)buffer_finish(&writer.out, arena).data;
    return text_is_ascii(csv) ? csv : arena_format(arena, "%s%s", byte_order_mark, csv);
}
