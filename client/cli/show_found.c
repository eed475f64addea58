// Lists of parts.
#include "client/cli/table.h"

static void show_faces(struct arena *arena, const json_t *hit)
{
    const json_t *item;
    EACH (item, json_object_get(hit, "faces")) {
        printf(" %.0f>%.0f", number(item, "query"), number(item, "target"));
        if (json_object_get(item, "differences"))
            printf(" (%s)", text(arena, item, "differences"));
    }
    if (json_object_get(hit, "scale"))
        printf(", at scale %.4g", number(hit, "scale"));
    if (json_object_get(hit, "places"))
        printf(", in %zu places:", length_of(hit, "places"));
    EACH (item, json_object_get(hit, "places"))
        printf(" %s", joined(arena, json_object_get(item, "faces"), SIZE_MAX));
}

static void show_features(struct arena *arena, const json_t *hit)
{
    enum { MOST_SHOWN = 8 };
    const json_t *item;
    printf(" %zu paired", length_of(hit, "paired"));
    EACH (item, json_object_get(hit, "paired"))
        if (index_item < MOST_SHOWN)
            printf(" %.0f>%.0f", number(item, "query"), number(item, "target"));
    printf("%s, %zu unpaired", length_of(hit, "paired") > MOST_SHOWN ? " ..." : "",
           length_of(hit, "unpaired"));
    EACH (item, json_object_get(hit, "unpaired"))
        if (index_item < MOST_SHOWN / 2)
            printf(" %c%s", json_object_get(item, "query") ? '-' : '+', text(arena, item, "kind"));
    printf("%s", length_of(hit, "unpaired") > MOST_SHOWN / 2 ? " ..." : "");
}

static void show_reason(struct arena *arena, const json_t *hit)
{
    if (json_object_get(hit, "paired"))
        show_features(arena, hit);
    else if (json_object_get(hit, "subpart"))
        printf(" sub-part %.0f (%s): faces %s, attached to %s", number(hit, "subpart"),
               joined(arena, json_object_get(hit, "features"), 4),
               joined(arena, json_object_get(hit, "faces"), 8),
               joined(arena, json_object_get(hit, "attached_to"), 8));
    else if (length_of(hit, "left_out"))
        printf(" level %.0f, without %s", number(hit, "level"),
               joined(arena, json_object_get(hit, "left_out"), 4));
    else if (json_object_get(hit, "level"))
        printf(" the whole part");
    else
        show_faces(arena, hit);
    if (json_object_get(hit, "cut_short"))
        printf("  (search cut short)");
}

void show_search(struct arena *arena, const json_t *result)
{
    const json_t *hits = json_object_get(result, "hits"), *item;
    int width = column_width(arena, hits, "name");
    if (json_array_size(hits))
        printf("SCORE  %-*s  %s\n", width, "NAME",
               json_object_get(json_array_get(hits, 0), "adjacencies") ? "FACES (query>part)"
                                                                       : "MATCH");
    EACH (item, hits) {
        printf("%.3f  %-*s ", number(item, "score"), width, text(arena, item, "name"));
        show_reason(arena, item);
        end_with_metadata(arena, item);
    }
    EACH (item, json_object_get(result, "histogram"))
        printf("%sup to %3.0f%% unmatched  %8.0f\n", index_item ? "" : "\n",
               100 * number(item, "up_to"), number(item, "parts"));
    fflush(stdout);
    if (number(result, "searched") == 0 && json_is_true(json_object_get(result, "complete")))
        fprintf(stderr, "The library is empty; `akin add` checks parts in.\n");
    else
        fprintf(stderr, "%zu hits among %.0f parts in %.1f ms%s\n", json_array_size(hits),
                number(result, "searched"), number(result, "took_ms"),
                json_is_true(json_object_get(result, "cached")) ? ", from the cache" : "");
}

static void show_next(struct arena *arena, const json_t *result)
{
    if (json_object_get(result, "next"))
        fprintf(stderr, "There is more: go on with --from '%s'\n", text(arena, result, "next"));
}

void show_list(struct arena *arena, const json_t *result)
{
    const json_t *parts = json_object_get(result, "parts"), *part;
    int width = column_width(arena, parts, "name");
    printf("%-*s  REV  FACES  SIZE (mm)\n", width, "NAME");
    EACH (part, parts) {
        printf("%-*s  %3.0f  %5.0f  %s", width, text(arena, part, "name"), number(part, "revision"),
               number(part, "faces"), size_of(arena, part));
        if (number(part, "lost_faces"))
            printf("  (%.0f faces lost)", number(part, "lost_faces"));
        end_with_metadata(arena, part);
    }
    show_next(arena, result);
}

static void show_group(struct arena *arena, const json_t *group)
{
    const json_t *part;
    EACH (part, json_object_get(group, "parts")) {
        printf("  %s", text(arena, part, "name"));
        end_with_metadata(arena, part);
    }
}

void show_duplicates(struct arena *arena, const json_t *result)
{
    const json_t *item;
    EACH (item, json_object_get(result, "groups")) {
        printf("identical%s:\n", json_is_true(json_object_get(item, "process_differs"))
                                     ? ", but for tolerances or finish"
                                     : "");
        show_group(arena, item);
    }
    EACH (item, json_object_get(result, "related")) {
        printf("%s", text(arena, item, "relation"));
        if (json_object_get(item, "scale") || number(item, "score") < 1)
            printf(", %.4g", number(item, json_object_get(item, "scale") ? "scale" : "score"));
        printf(":\n");
        show_group(arena, item);
    }
    fflush(stdout);
    fprintf(stderr, "%zu groups and %zu related pairs among %.0f parts\n",
            length_of(result, "groups"), length_of(result, "related"), number(result, "searched"));
    show_next(arena, result);
}

static void show_branches(struct arena *arena, const json_t *parent, int indent)
{
    const json_t *family, *part;
    EACH (family, json_object_get(parent, "families")) {
        printf("%*s%s", indent, "", text(arena, family, "typical"));
        if (number(family, "count") > 1)
            printf("  (typical of %.0f parts, %.2f or more alike)", number(family, "count"),
                   number(family, "likeness"));
        putchar('\n');
        show_branches(arena, family, indent + 2);
        EACH (part, json_object_get(family, "parts"))
            if (!json_equal(json_object_get(part, "name"), json_object_get(family, "typical")))
                printf("%*s%s\n", indent + 2, "", text(arena, part, "name"));
    }
}

void show_families(struct arena *arena, const json_t *result)
{
    show_branches(arena, result, 0);
}
