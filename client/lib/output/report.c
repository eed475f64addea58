// Turns the result of a search or of `duplicates` into the rows of a report.
#include "client/lib/output/report.h"

#include "client/lib/output/report_formats.h"
#include "client/lib/upload.h"

static bool is_report_wanted(const struct run *run)
{
    return run_has_option(run, "csv") || run_has_option(run, "html");
}

static enum status write_report(struct run *run, const struct report *report, struct error *error)
{
    // A local caller gets the CSV in the result, for the command to print.
    if (run_has_option(run, "csv")) {
        int separator = CSV_COMMA;
        TRY(run_option_choice(run, "csv-separator", csv_separator_names, &separator, error));
        const char *csv = report_as_csv(run->arena, report, (enum csv_separator)separator);
        if (run->akin->remote)
            run->download = (struct download){.content = bytes_of_text(csv), .name = "report.csv"};
        else
            run_set(run, "csv", json_of_text(csv));
    }

    const char *html_path = run_option(run, "html");
    if (html_path)
        TRY(run_write_file(run, html_path, "report.html", report_as_html(run, report), error));
    return STATUS_OK;
}

// Such as "faces 7, 9 (H7 against H9); mirrored; Ø3.4 against Ø3.2".
static const char *describe_feature_match(struct arena *arena, const struct feature_match *match)
{
    struct buffer text = {0};
    EACH_IN (pair, match->faces, match->face_count) {
        buffer_format(&text, "%s %u", pair == match->faces ? "faces" : ",", pair->target);
        if (pair->differences)
            buffer_format(&text, " (%s)", pair->differences);
    }
    if (match->placement) {
        if (match->placement->mirrored)
            buffer_format(&text, "; mirrored");
        EACH_IN (difference, match->placement->differences, match->placement->difference_count)
            buffer_format(&text, "; %s", *difference);
    }
    return (const char *)buffer_finish(&text, arena).data;
}

// Such as "sub-part 2: Pad001, Hole".
static const char *describe_subpart_match(struct arena *arena, const struct subpart_match *match)
{
    struct buffer text = {0};
    buffer_format(&text, "sub-part %u:", match->subpart);
    EACH_IN (name, match->features, match->feature_count)
        buffer_format(&text, "%s %s", name == match->features ? "" : ",", *name);
    return (const char *)buffer_finish(&text, arena).data;
}

static const char *describe_match(struct arena *arena, const struct hit *hit)
{
    if (hit->shape && hit->shape->body)
        return arena_format(arena, "its body %s", hit->shape->body);
    if (hit->shape)
        return arena_format(arena, "level %u, which leaves out %zu features", hit->shape->level,
                            hit->shape->left_out_count);
    if (hit->machining)
        return arena_format(arena, "%zu features paired, %zu unpaired",
                            hit->machining->paired_count, hit->machining->unpaired_count);
    if (hit->subpart)
        return describe_subpart_match(arena, hit->subpart);
    if (hit->feature)
        return describe_feature_match(arena, hit->feature);
    return "";
}

static const char *with_preference(struct arena *arena, const char *reason, bool is_preferred)
{
    return is_preferred ? arena_format(arena, "%s; preferred", reason) : reason;
}

// The hit's faces that match the query. Where the whole part matched, there are none.
static struct ids matched_faces(struct arena *arena, const struct hit *hit)
{
    if (hit->subpart)
        return hit->subpart->faces;

    struct ids faces = {0};
    if (hit->feature)
        EACH_IN (pair, hit->feature->faces, hit->feature->face_count)
            ids_add(arena, &faces, pair->target);
    return faces;
}

enum status report_hits(struct run *run, const char *kind, const char *query,
                        const struct ranking *ranking, struct error *error)
{
    if (!is_report_wanted(run))
        return STATUS_OK;

    struct arena *arena = run->arena;
    struct report report = {.title =
                                arena_format(arena, "Parts like %s", upload_display_name(query))};
    const json_t *hits_json = json_object_get(run->result, "hits");
    for (size_t i = 0; i < ranking->hit_count; i++) {
        const struct hit *hit = &ranking->hits[i];
        *ARENA_PUSH(arena, report.rows, report.row_count) = (struct report_row){
            .group = kind,
            .name = hit->name,
            .score = hit->score,
            .reason = with_preference(arena, describe_match(arena, hit), hit->preferred),
            .faces = matched_faces(arena, hit),
            .metadata = json_object_get(json_array_get(hits_json, i), "metadata")};
    }
    return write_report(run, &report, error);
}

// Adds a row for each of the `parts` of a group or a pair. The rows differ only in name, body
// and metadata; the rest is that of `shared`.
static void add_part_rows(struct arena *arena, struct report *report, const json_t *item,
                          struct report_row shared)
{
    const json_t *parts = json_object_get(item, "parts");
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i);
        struct report_row row = shared;
        row.name = json_string_value(json_object_get(part, "name"));
        row.metadata = json_object_get(part, "metadata");
        const char *body = json_string_value(json_object_get(part, "body"));
        if (body)
            row.reason = arena_format(arena, "%s, by its body %s", shared.reason, body);
        row.reason =
            with_preference(arena, row.reason, json_is_true(json_object_get(part, "preferred")));
        *ARENA_PUSH(arena, report->rows, report->row_count) = row;
    }
}

static void add_groups(struct arena *arena, struct report *report, const json_t *groups)
{
    for (size_t i = 0; i < json_array_size(groups); i++) {
        const json_t *group = json_array_get(groups, i);
        bool process_differs = json_is_true(json_object_get(group, "process_differs"));
        struct report_row shared = {
            .group = arena_format(arena, "group %zu", i + 1),
            .score = 1,
            .reason = process_differs ? "identical but for tolerances or finish" : "identical"};
        add_part_rows(arena, report, group, shared);
    }
}

static void add_related_pairs(struct arena *arena, struct report *report, const json_t *pairs)
{
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *pair = json_array_get(pairs, i);
        struct report_row shared = {.group = arena_format(arena, "related %zu", i + 1),
                                    .score = json_number_value(json_object_get(pair, "score")),
                                    .reason = json_string_value(json_object_get(pair, "relation"))};
        add_part_rows(arena, report, pair, shared);
    }
}

enum status report_duplicates(struct run *run, struct error *error)
{
    if (!is_report_wanted(run))
        return STATUS_OK;

    struct report report = {.title = "Duplicates"};
    add_groups(run->arena, &report, json_object_get(run->result, "groups"));
    add_related_pairs(run->arena, &report, json_object_get(run->result, "related"));
    return write_report(run, &report, error);
}
