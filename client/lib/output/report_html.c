// A report as a page with a picture of each part. The pictures are inside it, so it can be mailed
// or printed, and its policy lets it run no script and load nothing.
#include "client/lib/output/report_formats.h"

#include "client/lib/fetch.h"
#include "common/base/share.h"

#include <math.h>
#include <sodium.h>
#include <string.h>

// The rows after this many have no picture, which bounds the page's size and the time to make it.
enum { MOST_PICTURES = 2000 };

static const char page_head[] =
    "<!doctype html>\n"
    "<html lang=\"en\">"
    "<meta charset=\"utf-8\">"
    "<meta name=\"viewport\" content=\"width=device-width\">"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
    "<style>"
    "body{font:15px/1.4 system-ui,sans-serif;color:#1c2430;margin:2rem}"
    "h1{font-size:1.4rem}"
    "h2{font-size:1.05rem;margin:2rem 0 .5rem}"
    "figure{display:inline-block;vertical-align:top;width:200px;margin:0 12px 12px 0;padding:12px;"
    "border:1px solid #d8dee6;border-radius:8px;overflow-wrap:anywhere;break-inside:avoid}"
    "img{width:100%}"
    "b,small{display:block}"
    "small{color:#566170}"
    "</style>\n";

// Writes an element that holds the text, which is escaped.
static void write_element(struct arena *arena, struct buffer *out, const char *tag,
                          const char *text)
{
    buffer_format(out, "<%s>", tag);
    for (const char *at = text_printable(arena, text); *at; at++) {
        if (strchr("<>&\"'", *at))
            buffer_format(out, "&#%d;", *at);
        else
            buffer_append(out, at, 1);
    }
    buffer_format(out, "</%s>", tag);
}

static void write_image(struct arena *arena, struct buffer *out, struct bytes png)
{
    size_t room = sodium_base64_encoded_len(png.size, sodium_base64_VARIANT_ORIGINAL);
    char *base64 = ARENA_ARRAY(arena, char, room);
    sodium_bin2base64(base64, room, png.data, png.size, sodium_base64_VARIANT_ORIGINAL);
    buffer_format(out, "<img alt=\"\" src=\"data:image/png;base64,%s\">", base64);
}

// Draws the row's part. One that can't be fetched, as when it was removed after it was found, has
// no picture; that is no reason to fail the report.
static void write_picture(struct run *run, struct arena *scratch, struct buffer *out,
                          const struct report_row *row)
{
    struct name_request request = {.name = row->name};
    struct lookup lookup;
    struct error ignored;
    if (link_call(run->akin->link, scratch, MESSAGE_LOOKUP, &request, &lookup, &ignored) !=
        STATUS_OK)
        return;

    const struct extract_result *extracted = &lookup.revision.extracted;
    EACH_IN (part, extracted->parts, extracted->part_count) {
        if (!text_equal(part->product, lookup.product))
            continue;
        struct mesh mesh;
        if (fetch_mesh(run, scratch, part->mesh, &mesh, &ignored) != STATUS_OK)
            continue;
        write_image(scratch, out, mesh_as_png(scratch, &mesh, row->faces.items, row->faces.count));
    }
}

static void write_figure(struct run *run, struct buffer *out, const struct report_row *row,
                         bool with_picture)
{
    struct arena arena = {0};
    buffer_format(out, "\n<figure>");
    if (with_picture)
        write_picture(run, &arena, out, row);
    write_element(&arena, out, "b", row->name);

    const char *score = text_of_number(&arena, share_shown(row->score));
    write_element(&arena, out, "small", arena_format(&arena, "%s · %s", score, row->reason));

    const char *key;
    json_t *value;
    json_object_foreach (row->metadata, key, value)
        write_element(&arena, out, "small",
                      arena_format(&arena, "%s: %s", key, json_string_value(value)));
    buffer_format(out, "</figure>");
    arena_clear(&arena);
}

struct bytes report_as_html(struct run *run, const struct report *report)
{
    struct arena *arena = run->arena;
    struct buffer out = {0};
    buffer_format(&out, "%s", page_head);
    write_element(arena, &out, "title", report->title);
    write_element(arena, &out, "h1", report->title);
    if (report->row_count == 0)
        write_element(arena, &out, "p", "Nothing was found.");

    for (size_t i = 0; i < report->row_count; i++) {
        const struct report_row *row = &report->rows[i];
        bool starts_group = i == 0 || !text_equal(row->group, report->rows[i - 1].group);
        if (starts_group)
            write_element(arena, &out, "h2", row->group);
        write_figure(run, &out, row, i < MOST_PICTURES);
    }
    buffer_format(&out, "\n</html>\n");
    return buffer_finish(&out, arena);
}
