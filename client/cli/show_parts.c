// The results that list the library's parts: those of `list`, `find`, `duplicates`, `copies` and
// `families`.
#include "client/cli/show.h"

#include "client/cli/values.h"

// Spaces for each level of the tree of families.
enum { INDENT = 2 };

static void show_next_page(struct arena *arena, const json_t *result)
{
    if (has_key(result, "next"))
        fprintf(stderr, "There is more: go on with --from '%s'\n", get_text(arena, result, "next"));
}

static void show_counts(struct arena *arena, const json_t *counts)
{
    const json_t *values = json_object_get(counts, "values");
    printf("%9s  %s\n", "PARTS", get_text(arena, counts, "field"));
    const json_t *value;
    EACH (value, values)
        printf("%9.0f  %s\n", get_number(value, "count"), get_text(arena, value, "value"));
    if (get_number(counts, "missing") > 0)
        printf("%9.0f  (none)\n", get_number(counts, "missing"));
    if (get_bool(counts, "more"))
        printf("%9s  (these are the lowest %zu values; --values gives more)\n", "",
               json_array_size(values));
}

static void show_parts(struct arena *arena, const json_t *parts)
{
    int width = column_width(arena, parts, "name");
    printf("%-*s  REV  FACES  SIZE (mm)\n", width, "NAME");

    const json_t *part;
    EACH (part, parts) {
        printf("%-*s  %3.0f  %5.0f  %s", width, get_text(arena, part, "name"),
               get_number(part, "revision"), get_number(part, "faces"), format_size(arena, part));
        if (get_number(part, "lost_faces") > 0)
            printf("  (%.0f faces lost)", get_number(part, "lost_faces"));
        if (has_key(part, "kept_until"))
            printf("  (removed %s, kept until %s)", get_time(arena, part, "removed_at"),
                   get_time(arena, part, "kept_until"));
        end_line_with_metadata(arena, part);
    }
}

void show_list(struct arena *arena, const json_t *result)
{
    if (get_bool(result, "approximate"))
        fprintf(stderr, "No part has just these words. These come close:\n");

    size_t count = get_length(result, "parts");
    bool has_table = count > 0 || !has_key(result, "counts");
    if (has_table)
        show_parts(arena, json_object_get(result, "parts"));
    const json_t *counts;
    EACH (counts, json_object_get(result, "counts")) {
        if (has_table)
            putchar('\n');
        show_counts(arena, counts);
        has_table = true;
    }

    // These go to the other stream, and have to come after the list.
    fflush(stdout);
    if (count > 0 && get_number(result, "total") > (double)count)
        fprintf(stderr, "%zu of %.0f parts\n", count, get_number(result, "total"));
    show_next_page(arena, result);
}

static void show_member(struct arena *arena, const json_t *part)
{
    printf("  %s", get_text(arena, part, "name"));
    if (has_key(part, "body"))
        printf(" (its body %s)", get_text(arena, part, "body"));
    end_line_with_metadata(arena, part);
}

// The parts of a group or a pair, one to a line.
static void show_members(struct arena *arena, const json_t *group)
{
    const json_t *part;
    EACH (part, json_object_get(group, "parts"))
        show_member(arena, part);
    double left_out = get_number(group, "count") - (double)get_length(group, "parts");
    if (left_out > 0)
        printf("  and %.0f more\n", left_out);
}

// With the scale of a scaled pair, or the score of a near one.
static void show_relation(struct arena *arena, const json_t *item)
{
    printf("%s", has_key(item, "relation") ? get_text(arena, item, "relation") : "identical");
    if (has_key(item, "scale"))
        printf(", %.4g", get_number(item, "scale"));
    else if (has_key(item, "score") && get_number(item, "score") < 1)
        printf(", %.4g", get_number(item, "score"));
    if (get_bool(item, "process_differs"))
        printf(", but for tolerances or finish");
}

static void show_groups(struct arena *arena, const json_t *groups)
{
    const json_t *group;
    EACH (group, groups) {
        show_relation(arena, group);
        printf(":\n");
        show_members(arena, group);
    }
}

void show_duplicates(struct arena *arena, const json_t *result)
{
    show_groups(arena, json_object_get(result, "groups"));
    show_groups(arena, json_object_get(result, "related"));

    // The summary goes to the other stream, and has to come after the list.
    fflush(stdout);
    const json_t *totals = json_object_get(result, "totals");
    fprintf(stderr, "%.0f groups and %.0f related pairs among %.0f parts",
            get_number(totals, "groups"), get_number(totals, "related"),
            get_number(result, "searched"));
    if (get_number(totals, "dismissed") > 0)
        fprintf(stderr, "; %.0f dismissed", get_number(totals, "dismissed"));
    fputc('\n', stderr);
    show_next_page(arena, result);
}

void show_copies(struct arena *arena, const json_t *result)
{
    const json_t *copy;
    EACH (copy, json_object_get(result, "copies")) {
        if (has_key(copy, "of"))
            printf("%s: ", get_text(arena, copy, "of"));
        if (has_key(copy, "of_body"))
            printf("its body %s: ", get_text(arena, copy, "of_body"));
        show_relation(arena, copy);
        printf("%s:", get_bool(copy, "dismissed") ? " (dismissed)" : "");
        show_member(arena, json_object_get(copy, "part"));
    }
    fflush(stdout);
    fprintf(stderr, "%.0f copies among %.0f parts\n", get_number(result, "total"),
            get_number(result, "searched"));
}

static void show_family_parts(struct arena *arena, const json_t *family, int indent)
{
    const json_t *typical = json_object_get(family, "typical");
    const json_t *part;
    EACH (part, json_object_get(family, "parts"))
        if (!json_equal(json_object_get(part, "name"), typical))
            printf("%*s%s\n", indent, "", get_text(arena, part, "name"));
}

// A family is headed by its typical part. Under it come its smaller families, or its other parts;
// or, where only one level was asked for, the way to those.
static void show_family(struct arena *arena, const json_t *family, int indent)
{
    printf("%*s%s", indent, "", get_text(arena, family, "typical"));
    if (get_number(family, "count") > 1) {
        printf("  (typical of %.0f parts, %.2f or more alike)", get_number(family, "count"),
               get_number(family, "likeness"));
        if (get_length(family, "families") + get_length(family, "parts") == 0)
            printf("  --family %s", get_text(arena, family, "id"));
    }
    putchar('\n');

    const json_t *subfamily;
    EACH (subfamily, json_object_get(family, "families"))
        show_family(arena, subfamily, indent + INDENT);
    show_family_parts(arena, family, indent + INDENT);
}

void show_families(struct arena *arena, const json_t *result)
{
    const json_t *family;
    EACH (family, json_object_get(result, "families"))
        show_family(arena, family, 0);
    show_family_parts(arena, result, 0);
    fflush(stdout);
    show_next_page(arena, result);
}
