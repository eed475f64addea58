// What is in a part.
#include "client/cli/table.h"

static void show_faces(struct arena *arena, const json_t *part)
{
    const json_t *face, *item;
    printf("  FACE  TYPE      CONVEXITY         AREA   PERIMETER  NEIGHBOURS\n");
    EACH (face, json_object_get(part, "faces")) {
        printf("  %4.0f  %-8s  %-10s  %10.2f  %10.2f ", number(face, "id"),
               text(arena, face, "type"), text(arena, face, "convexity"), number(face, "area"),
               number(face, "perimeter"));
        EACH (item, json_object_get(face, "neighbours"))
            printf(" %.0f", number(item, "face"));
        if (number(face, "roughness"))
            printf(", Ra %g", number(face, "roughness"));
        if (text(arena, face, "fit")[0])
            printf(", %s", text(arena, face, "fit"));
        EACH (item, json_object_get(face, "tolerances"))
            printf(", %s %g", text(arena, item, "kind"), number(item, "value"));
        putchar('\n');
    }
}

static const char *faces_of(struct arena *arena, const json_t *item)
{
    return joined(arena, json_object_get(item, "faces"), 12);
}

static void show_features(struct arena *arena, const json_t *part)
{
    const json_t *item;
    json_t *value;
    const char *key;
    if (length_of(part, "features"))
        printf("\n  FEATURE  KIND     FORM\n");
    EACH (item, json_object_get(part, "features")) {
        printf("  %7.0f  %-7s  %s%s", number(item, "id"), text(arena, item, "kind"),
               json_is_true(json_object_get(item, "through")) ? "through " : "",
               text(arena, item, "profile"));
        const char *separator = text(arena, item, "profile")[0] ? ", " : "";
        json_object_foreach (json_object_get(item, "dimensions"), key, value) {
            printf("%s%s %g", separator, key, json_number_value(value));
            separator = ", ";
        }
        printf("; faces %s\n", faces_of(arena, item));
    }
    EACH (item, json_object_get(part, "patterns"))
        printf("  %s pattern of features %s\n", text(arena, item, "layout"),
               joined(arena, json_object_get(item, "features"), 12));
    EACH (item, json_object_get(part, "unnamed"))
        printf("  unnamed and %s: faces %s\n", text(arena, item, "convexity"),
               faces_of(arena, item));
}

static const char *names_of(struct arena *arena, const json_t *history, const json_t *ids)
{
    json_t *names = json_array();
    const json_t *id;
    EACH (id, ids)
        json_array_append(names, json_object_get(json_array_get(json_object_get(history, "nodes"),
                                                                (size_t)json_integer_value(id) - 1),
                                                 "name"));
    const char *listed = joined(arena, names, 8);
    json_decref(names);
    return listed;
}

static void show_history(struct arena *arena, const json_t *history)
{
    const json_t *item;
    printf("\n  history (%s): %zu features, %zu dependencies\n", text(arena, history, "source"),
           length_of(history, "nodes"), length_of(history, "edges"));
    EACH (item, json_object_get(history, "levels"))
        if (index_item)
            printf("  level %.0f leaves out %s\n", number(item, "level"),
                   names_of(arena, history, json_object_get(item, "left_out")));
    EACH (item, json_object_get(history, "subparts"))
        printf("  sub-part %.0f is %s, attached to faces %s\n", number(item, "id"),
               names_of(arena, history, json_object_get(item, "nodes")),
               joined(arena, json_object_get(item, "attached_to"), 8));
}

static void show_taag(struct arena *arena, const json_t *taag)
{
    const json_t *item;
    printf("\n  TAAG: %zu vertices, %zu edges, %zu clusters, %zu loops\n",
           length_of(taag, "vertices"), length_of(taag, "edges"), length_of(taag, "clusters"),
           length_of(taag, "loops"));
    EACH (item, json_object_get(taag, "boundaries"))
        printf("  %s boundary: edges %s\n", text(arena, item, "convexity"),
               joined(arena, json_object_get(item, "edges"), 24));
    EACH (item, json_object_get(taag, "subgraphs"))
        printf("  %s subgraph: faces %s\n", text(arena, item, "convexity"), faces_of(arena, item));
}

void show_inspect(struct arena *arena, const json_t *result)
{
    const json_t *part, *item;
    EACH (part, json_object_get(result, "parts")) {
        printf("%s%s: %s mm, area %.6g mm², volume %.6g mm³", index_part ? "\n" : "",
               text(arena, part, "name"), size_of(arena, part), number(part, "area"),
               number(part, "volume"));
        end_with_metadata(arena, part);
        EACH (item, json_object_get(part, "used_in"))
            printf("  used %.0f times in %s\n", number(item, "count"),
                   text(arena, item, "assembly"));
        EACH (item, json_object_get(part, "tolerances"))
            printf("  %s %g, on no face\n", text(arena, item, "kind"), number(item, "value"));
        show_faces(arena, part);
        show_features(arena, part);
        show_history(arena, json_object_get(part, "history"));
        if (json_object_get(part, "taag"))
            show_taag(arena, json_object_get(part, "taag"));
    }
}

static const char *face_or_dash(struct arena *arena, const json_t *change, const char *side)
{
    return number(change, side) ? arena_format(arena, "%.0f", number(change, side)) : "-";
}

void show_compare(struct arena *arena, const json_t *result)
{
    const json_t *change;
    size_t same = 0;
    printf("A  %s\nB  %s\n%s: A in B %.3f, B in A %.3f\n", text(arena, result, "a"),
           text(arena, result, "b"), text(arena, result, "relation"), number(result, "a_in_b"),
           number(result, "b_in_a"));
    EACH (change, json_object_get(result, "faces")) {
        bool is_same = text_equal(text(arena, change, "status"), "same");
        same += is_same;
        if (!is_same || json_object_get(change, "differences"))
            printf("  %-9s  A %-5s B %-5s %s\n", text(arena, change, "status"),
                   face_or_dash(arena, change, "a"), face_or_dash(arena, change, "b"),
                   text(arena, change, "differences"));
    }
    printf("%zu faces are the same in shape\n", same);
}

void show_map(struct arena *arena, const json_t *result)
{
    const json_t *mappings = json_object_get(result, "mappings"), *item, *other;
    int widths[] = {column_width(arena, mappings, "feature"),
                    column_width(arena, mappings, "source"),
                    column_width(arena, mappings, "target")};
    printf("%-*s  %-*s  %-*s  LIKE  BY\n", widths[0], "FEATURE", widths[1], "SOURCE", widths[2],
           "TARGET");
    EACH (item, mappings) {
        printf("%-*s  %-*s  %-*s  %.2f  %s", widths[0], text(arena, item, "feature"), widths[1],
               text(arena, item, "source"), widths[2],
               json_is_null(json_object_get(item, "target")) ? "-" : text(arena, item, "target"),
               number(item, "similarity"), text(arena, item, "matched_by"));
        if (length_of(item, "missing"))
            printf("; missing %s", joined(arena, json_object_get(item, "missing"), 6));
        if (length_of(item, "left_over"))
            printf("; left over %s", joined(arena, json_object_get(item, "left_over"), 6));
        EACH (other, json_object_get(item, "runners_up"))
            printf("%s %s %.2f", index_other ? "," : "; next", text(arena, other, "target"),
                   number(other, "similarity"));
        putchar('\n');
    }
    printf("\n%zu features, %.0f unmapped; %zu need attention\n", json_array_size(mappings),
           number(result, "unmapped"), length_of(result, "attention"));
    EACH (item, json_object_get(result, "attention"))
        printf("  %s\n", printable(arena, item));
}
