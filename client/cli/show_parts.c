// The results that list the library's parts: those of `list`, `find`, `duplicates` and `families`.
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
        fprintf(stderr, "No part has these words. These are one typing slip away:\n");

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

// The parts of a group or a pair, one to a line.
static void show_members(struct arena *arena, const json_t *group)
{
    const json_t *part;
    EACH (part, json_object_get(group, "parts")) {
        printf("  %s", get_text(arena, part, "name"));
        if (has_key(part, "body"))
            printf(" (its body %s)", get_text(arena, part, "body"));
        end_line_with_metadata(arena, part);
    }
}

static void show_identical_group(struct arena *arena, const json_t *group)
{
    if (get_bool(group, "process_differs"))
        printf("identical, but for tolerances or finish:\n");
    else
        printf("identical:\n");
    show_members(arena, group);
}

// The heading has the scale of a scaled pair, and the score of a near one.
static void show_related_pair(struct arena *arena, const json_t *pair)
{
    printf("%s", get_text(arena, pair, "relation"));
    if (has_key(pair, "scale"))
        printf(", %.4g", get_number(pair, "scale"));
    else if (get_number(pair, "score") < 1)
        printf(", %.4g", get_number(pair, "score"));
    printf(":\n");
    show_members(arena, pair);
}

void show_duplicates(struct arena *arena, const json_t *result)
{
    const json_t *group;
    EACH (group, json_object_get(result, "groups"))
        show_identical_group(arena, group);
    const json_t *pair;
    EACH (pair, json_object_get(result, "related"))
        show_related_pair(arena, pair);

    // The summary goes to the other stream, and has to come after the list.
    fflush(stdout);
    fprintf(stderr, "%zu groups and %zu related pairs among %.0f parts\n",
            get_length(result, "groups"), get_length(result, "related"),
            get_number(result, "searched"));
    show_next_page(arena, result);
}

// A family is headed by its typical part. Under it come its smaller families, or its other parts.
static void show_family(struct arena *arena, const json_t *family, int indent)
{
    printf("%*s%s", indent, "", get_text(arena, family, "typical"));
    if (get_number(family, "count") > 1)
        printf("  (typical of %.0f parts, %.2f or more alike)", get_number(family, "count"),
               get_number(family, "likeness"));
    putchar('\n');

    const json_t *subfamily;
    EACH (subfamily, json_object_get(family, "families"))
        show_family(arena, subfamily, indent + INDENT);

    const json_t *typical = json_object_get(family, "typical");
    const json_t *part;
    EACH (part, json_object_get(family, "parts"))
        if (!json_equal(json_object_get(part, "name"), typical))
            printf("%*s%s\n", indent + INDENT, "", get_text(arena, part, "name"));
}

void show_families(struct arena *arena, const json_t *result)
{
    const json_t *family;
    EACH (family, json_object_get(result, "families"))
        show_family(arena, family, 0);
}
