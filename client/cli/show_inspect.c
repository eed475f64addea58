// The result of `inspect`: for each part its measures, faces, features and history.
#include "client/cli/show.h"

#include "client/cli/values.h"

#include <math.h>

// How many items of each list are shown, so that it fits on about one line. --json has them all.
enum { MOST_IDS = 12, MOST_NODE_NAMES = 8, MOST_ATTACHED_FACES = 8, MOST_EDGES = 24 };

static void show_overview(struct arena *arena, const json_t *part)
{
    printf("%s: %s mm, area %.6g mm², volume %.6g mm³", get_text(arena, part, "name"),
           format_size(arena, part), get_number(part, "area"), get_number(part, "volume"));
    end_line_with_metadata(arena, part);
    if (text_equal(get_text(arena, part, "geometry"), "mesh"))
        printf("  a mesh; its faces are recovered from its triangles\n");

    const json_t *use;
    EACH (use, json_object_get(part, "used_in"))
        printf("  used %.0f times in %s\n", get_number(use, "count"),
               get_text(arena, use, "assembly"));

    const json_t *body;
    EACH (body, json_object_get(part, "bodies"))
        printf("  body %s: %.0f of %s mm, volume %.6g mm³; faces %s\n",
               get_text(arena, body, "name"), get_number(body, "count"), format_size(arena, body),
               get_number(body, "volume"), get_list(arena, body, "faces", MOST_IDS));

    const json_t *tolerance;
    EACH (tolerance, json_object_get(part, "tolerances"))
        printf("  %s %g, on no face\n", get_text(arena, tolerance, "kind"),
               get_number(tolerance, "value"));
}

// A face's roughness, fit and tolerances, where it has any.
static void show_process_data(struct arena *arena, const json_t *face)
{
    if (get_number(face, "roughness") != 0)
        printf(", Ra %g", get_number(face, "roughness"));

    const char *fit = get_text(arena, face, "fit");
    if (fit[0])
        printf(", %s", fit);

    const json_t *tolerance;
    EACH (tolerance, json_object_get(face, "tolerances"))
        printf(", %s %g", get_text(arena, tolerance, "kind"), get_number(tolerance, "value"));
}

// Such as "0,0.707,-0.707": a plane's normal, or else the face's axis.
static const char *format_direction(struct arena *arena, const json_t *face)
{
    const double thousandths = 1000;
    const json_t *direction = json_object_get(face, has_key(face, "normal") ? "normal" : "axis");
    if (!direction)
        return "-";
    double xyz[3];
    // Adding 0 turns a negative zero into the positive one.
    for (size_t i = 0; i < COUNT_OF(xyz); i++)
        xyz[i] =
            round(json_number_value(json_array_get(direction, i)) * thousandths) / thousandths +
            0.0;
    return arena_format(arena, "%g,%g,%g", xyz[0], xyz[1], xyz[2]);
}

static const char *format_radius(struct arena *arena, const json_t *face)
{
    return has_key(face, "radius") ? arena_format(arena, "%.5g", get_number(face, "radius")) : "-";
}

static void show_faces(struct arena *arena, const json_t *part)
{
    printf("  FACE  TYPE      CONVEXITY         AREA   PERIMETER    RADIUS  NORMAL OR AXIS        "
           "NEIGHBOURS\n");
    const json_t *face;
    EACH (face, json_object_get(part, "faces")) {
        printf("  %4.0f  %-8s  %-10s  %10.2f  %10.2f  %8s  %-20s ", get_number(face, "id"),
               get_text(arena, face, "type"), get_text(arena, face, "convexity"),
               get_number(face, "area"), get_number(face, "perimeter"), format_radius(arena, face),
               format_direction(arena, face));
        const json_t *neighbour;
        EACH (neighbour, json_object_get(face, "neighbours"))
            printf(" %.0f", get_number(neighbour, "face"));
        show_process_data(arena, face);
        putchar('\n');
    }
}

// The names of the history's nodes with these ids, which count from 1.
static const char *node_names(struct arena *arena, const json_t *history, const json_t *ids)
{
    const json_t *nodes = json_object_get(history, "nodes");
    json_t *names = json_array();
    const json_t *id;
    EACH (id, ids) {
        const json_t *node = json_array_get(nodes, (size_t)json_integer_value(id) - 1);
        json_array_append(names, json_object_get(node, "name"));
    }
    const char *list = format_list(arena, names, MOST_NODE_NAMES);
    json_decref(names);
    return list;
}

static void show_history(struct arena *arena, const json_t *history)
{
    printf("\n  history (%s): %zu features, %zu dependencies\n", get_text(arena, history, "source"),
           get_length(history, "nodes"), get_length(history, "edges"));

    // Level 0 is the whole part, and leaves nothing out.
    const json_t *levels = json_object_get(history, "levels");
    for (size_t i = 1; i < json_array_size(levels); i++) {
        const json_t *level = json_array_get(levels, i);
        printf("  level %.0f leaves out %s\n", get_number(level, "level"),
               node_names(arena, history, json_object_get(level, "left_out")));
    }

    const json_t *subpart;
    EACH (subpart, json_object_get(history, "subparts"))
        printf("  sub-part %.0f is %s, attached to faces %s\n", get_number(subpart, "id"),
               node_names(arena, history, json_object_get(subpart, "nodes")),
               get_list(arena, subpart, "attached_to", MOST_ATTACHED_FACES));
}

static void show_taag(struct arena *arena, const json_t *taag)
{
    printf("\n  TAAG: %zu vertices, %zu edges, %zu clusters, %zu loops\n",
           get_length(taag, "vertices"), get_length(taag, "edges"), get_length(taag, "clusters"),
           get_length(taag, "loops"));

    const json_t *boundary;
    EACH (boundary, json_object_get(taag, "boundaries"))
        printf("  %s boundary: edges %s\n", get_text(arena, boundary, "convexity"),
               get_list(arena, boundary, "edges", MOST_EDGES));

    const json_t *subgraph;
    EACH (subgraph, json_object_get(taag, "subgraphs"))
        printf("  %s subgraph: faces %s\n", get_text(arena, subgraph, "convexity"),
               get_list(arena, subgraph, "faces", MOST_IDS));
}

void show_inspect(struct arena *arena, const json_t *result)
{
    const json_t *parts = json_object_get(result, "parts");
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i);
        if (i > 0)
            putchar('\n');
        show_overview(arena, part);
        show_faces(arena, part);
        show_features(arena, part);
        show_history(arena, json_object_get(part, "history"));
        if (has_key(part, "taag"))
            show_taag(arena, json_object_get(part, "taag"));
    }
}
