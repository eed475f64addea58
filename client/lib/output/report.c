#include "client/lib/output/report.h"

#include "client/lib/files.h"
#include "client/lib/subject.h"
#include "common/base/file.h"

#include <sodium.h>
#include <string.h>

// A longer report has its further rows without pictures.
enum { MOST_PICTURES = 2000 };

// One part of a report.
struct line {
    const char *group, *name, *reason;
    double score;
    struct ids faces; // to colour
    json_t *metadata;
};

struct report {
    const char *title;
    struct line *rows;
    size_t count;
};

// A spreadsheet takes a cell that starts so for a formula, even in quotes.
static void add_cell(struct arena *arena, struct buffer *out, const char *text, const char *ending)
{
    text = text_printable(arena, text ? text : "");
    const char *start = text + strspn(text, " ");
    double number;
    buffer_format(out, "\"%s",
                  *start && strchr("=+-@", *start) && !text_to_number(text, &number) ? "'" : "");
    for (; *text; text++)
        buffer_format(out, *text == '"' ? "\"%c" : "%c", *text);
    buffer_format(out, "\"%s", ending);
}

static const char *csv_of(struct arena *arena, const struct report *report)
{
    struct buffer out = {0};
    json_t *keys = json_object(), *value;
    const char *key;
    EACH_IN (row, report->rows, report->count)
        json_object_update(keys, row->metadata);
    buffer_format(&out, "group,name,score,reason");
    json_object_foreach (keys, key, value) {
        buffer_format(&out, ",");
        add_cell(arena, &out, key, "");
    }
    EACH_IN (row, report->rows, report->count) {
        buffer_format(&out, "\r\n");
        add_cell(arena, &out, row->group, ",");
        add_cell(arena, &out, row->name,
                 arena_format(arena, ",%s,", text_of_number(arena, row->score)));
        add_cell(arena, &out, row->reason, "");
        json_object_foreach (keys, key, value) {
            buffer_format(&out, ",");
            add_cell(arena, &out, json_string_value(json_object_get(row->metadata, key)), "");
        }
    }
    buffer_format(&out, "\r\n");
    json_decref(keys);
    return (const char *)buffer_finish(&out, arena).data;
}

static void add_element(struct arena *arena, struct buffer *out, const char *tag, const char *text)
{
    buffer_format(out, "<%s>", tag);
    for (text = text_printable(arena, text); *text; text++)
        buffer_format(out, strchr("<>&\"'", *text) ? "&#%d;" : "%c", *text);
    buffer_format(out, "</%s>", tag);
}

// A part that has gone since it was found has no picture.
static void add_picture(struct run *run, struct buffer *out, const char *name, struct ids faces)
{
    struct arena arena = {0};
    struct lookup lookup;
    struct mesh mesh;
    struct error ignored;
    bool found = link_call(run->akin->link, &arena, MESSAGE_LOOKUP, &(struct name_request){name},
                           &lookup, &ignored) == STATUS_OK;
    EACH_IN (part, found ? lookup.revision.extracted.parts : NULL,
             lookup.revision.extracted.part_count) {
        if (!text_equal(part->product, lookup.product) ||
            mesh_fetch(run, &arena, part->mesh, &mesh, &ignored) != STATUS_OK)
            continue;
        struct bytes png = mesh_as_png(&arena, &mesh, faces.items, faces.count);
        size_t room = sodium_base64_encoded_len(png.size, sodium_base64_VARIANT_ORIGINAL);
        buffer_format(out, "<img alt=\"\" src=\"data:image/png;base64,%s\">",
                      sodium_bin2base64(arena_alloc(&arena, room, 1), room, png.data, png.size,
                                        sodium_base64_VARIANT_ORIGINAL));
    }
    arena_clear(&arena);
}

static struct bytes html_of(struct run *run, const struct report *report)
{
    struct arena *arena = run->arena;
    struct buffer out = {0};
    json_t *value;
    const char *key;
    buffer_format(&out, "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta "
                        "name=\"viewport\" content=\"width=device-width\">"
                        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src "
                        "'none'; img-src data:; style-src 'unsafe-inline'\">\n"
                        "<style>body{font:15px/1.4 "
                        "system-ui,sans-serif;color:#1c2430;margin:2rem}h1{font-size:1.4rem}h2{"
                        "font-size:1.05rem;margin:2rem 0 .5rem}"
                        "figure{display:inline-block;vertical-align:top;width:200px;margin:0 12px "
                        "12px 0;padding:12px;border:1px solid "
                        "#d8dee6;border-radius:8px;overflow-wrap:anywhere;break-inside:avoid}"
                        "img{width:100%%}b,small{display:block}small{color:#566170}</style>\n");
    add_element(arena, &out, "title", report->title);
    add_element(arena, &out, "h1", report->title);
    if (!report->count)
        add_element(arena, &out, "p", "Nothing was found.");
    EACH_IN (row, report->rows, report->count) {
        if (row == report->rows || !text_equal(row->group, row[-1].group))
            add_element(arena, &out, "h2", row->group);
        buffer_format(&out, "\n<figure>");
        if (row < report->rows + MOST_PICTURES)
            add_picture(run, &out, row->name, row->faces);
        add_element(arena, &out, "b", row->name);
        add_element(arena, &out, "small",
                    arena_format(arena, "%s · %s",
                                 text_of_number(arena, round(row->score * 1e3) / 1e3),
                                 row->reason));
        json_object_foreach (row->metadata, key, value)
            add_element(arena, &out, "small",
                        arena_format(arena, "%s: %s", key, json_string_value(value)));
        buffer_format(&out, "</figure>");
    }
    buffer_format(&out, "\n</html>\n");
    return buffer_finish(&out, arena);
}

static enum status deliver(struct run *run, const struct report *report, struct error *error)
{
    const char *csv = run_option(run, "csv") ? csv_of(run->arena, report) : NULL;
    if (csv && run->akin->remote)
        run->download = (struct download){bytes_of_text(csv), "report.csv"};
    else if (csv)
        json_object_set_new(run->result, "csv", json_of_text(csv));
    return run_option(run, "html") ? run_deliver(run, run_option(run, "html"), "report.html",
                                                 html_of(run, report), error)
                                   : STATUS_OK;
}

static const char *reason_for(struct arena *arena, const struct hit *hit, struct ids *faces)
{
    if (hit->shape)
        return arena_format(arena, "level %u, which leaves out %zu features", hit->shape->level,
                            hit->shape->left_out_count);
    if (hit->machining)
        return arena_format(arena, "%zu features paired, %zu unpaired",
                            hit->machining->paired_count, hit->machining->unpaired_count);
    struct buffer text = {0};
    if (hit->subpart) {
        *faces = hit->subpart->faces;
        buffer_format(&text, "sub-part %u:", hit->subpart->subpart);
        EACH_IN (name, hit->subpart->features, hit->subpart->feature_count)
            buffer_format(&text, "%s %s", name == hit->subpart->features ? "" : ",", *name);
    }
    EACH_IN (pair, hit->feature ? hit->feature->faces : NULL, hit->feature->face_count) {
        ids_add(arena, faces, pair->target);
        buffer_format(&text, "%s %u", text.size ? "," : "faces", pair->target);
        if (pair->differences)
            buffer_format(&text, " (%s)", pair->differences);
    }
    return (const char *)buffer_finish(&text, arena).data;
}

enum status report_hits(struct run *run, const struct ranking *ranking, struct error *error)
{
    const char *query = text_starts_with(run->arguments[1], UPLOAD_PREFIX)
                            ? path_base(run->arguments[1])
                            : run->arguments[1];
    struct report report = {.title = arena_format(run->arena, "Parts like %s", query)};
    for (size_t i = 0;
         i < ranking->hit_count && (run_option(run, "csv") || run_option(run, "html")); i++) {
        struct line *row = ARENA_PUSH(run->arena, report.rows, report.count);
        *row =
            (struct line){.group = run->arguments[0],
                          .name = ranking->hits[i].name,
                          .score = ranking->hits[i].score,
                          .metadata = json_object_get(
                              json_array_get(json_object_get(run->result, "hits"), i), "metadata")};
        row->reason = reason_for(run->arena, &ranking->hits[i], &row->faces);
    }
    return deliver(run, &report, error);
}

enum status report_duplicates(struct run *run, struct error *error)
{
    struct report report = {.title = "Duplicates"};
    for (int related = 0; related < 2; related++) {
        const json_t *list = json_object_get(run->result, related ? "related" : "groups");
        for (size_t i = 0; i < json_array_size(list); i++) {
            const json_t *entry = json_array_get(list, i), *parts = json_object_get(entry, "parts");
            const char *reason = related ? json_string_value(json_object_get(entry, "relation"))
                                 : json_is_true(json_object_get(entry, "process_differs"))
                                     ? "identical but for tolerances or finish"
                                     : "identical";
            for (size_t p = 0; p < json_array_size(parts); p++)
                *ARENA_PUSH(run->arena, report.rows, report.count) = (struct line){
                    arena_format(run->arena, "%s %zu", related ? "related" : "group", i + 1),
                    json_string_value(json_object_get(json_array_get(parts, p), "name")),
                    reason,
                    related ? json_number_value(json_object_get(entry, "score")) : 1,
                    {0},
                    json_object_get(json_array_get(parts, p), "metadata")};
        }
    }
    return deliver(run, &report, error);
}
