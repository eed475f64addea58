// A report as CSV, in the form of RFC 4180. Names and metadata come from users, and have to stay
// text when the file is opened in a spreadsheet.
#include "client/lib/output/report_formats.h"

#include <string.h>

// Whether a spreadsheet would run the text as a formula, which it does even in quotes. A number
// such as -5 starts like one, but is harmless.
static bool looks_like_formula(const char *text)
{
    char first = text[strspn(text, " ")];
    double number;
    return first && strchr("=+-@", first) && !text_to_number(text, &number);
}

// Writes a cell in quotes. NULL gives an empty one.
static void write_cell(struct arena *arena, struct buffer *out, const char *text)
{
    const char *printable = text_printable(arena, text ? text : "");
    buffer_format(out, "\"");
    if (looks_like_formula(printable))
        buffer_format(out, "'");
    for (const char *at = printable; *at; at++) {
        if (*at == '"')
            buffer_format(out, "\"\"");
        else
            buffer_append(out, at, 1);
    }
    buffer_format(out, "\"");
}

static void write_header(struct arena *arena, struct buffer *out, json_t *metadata_keys)
{
    buffer_format(out, "group,name,score,reason");
    const char *key;
    json_t *unused;
    json_object_foreach (metadata_keys, key, unused) {
        buffer_format(out, ",");
        write_cell(arena, out, key);
    }
    buffer_format(out, "\r\n");
}

static void write_row(struct arena *arena, struct buffer *out, const struct report_row *row,
                      json_t *metadata_keys)
{
    write_cell(arena, out, row->group);
    buffer_format(out, ",");
    write_cell(arena, out, row->name);
    buffer_format(out, ",%s,", text_of_number(arena, row->score));
    write_cell(arena, out, row->reason);

    const char *key;
    json_t *unused;
    json_object_foreach (metadata_keys, key, unused) {
        buffer_format(out, ",");
        write_cell(arena, out, json_string_value(json_object_get(row->metadata, key)));
    }
    buffer_format(out, "\r\n");
}

const char *report_as_csv(struct arena *arena, const struct report *report)
{
    // An object serves as the set of keys, in the order in which they first occur.
    json_t *metadata_keys = json_object();
    EACH_IN (row, report->rows, report->row_count)
        json_object_update(metadata_keys, row->metadata);

    struct buffer out = {0};
    write_header(arena, &out, metadata_keys);
    EACH_IN (row, report->rows, report->row_count)
        write_row(arena, &out, row, metadata_keys);
    json_decref(metadata_keys);
    return (const char *)buffer_finish(&out, arena).data;
}
