#include "client/lib/output/graphs.h"

#include <string.h>

static const char *const colours[] = {[CONVEX] = "royalblue",
                                      [CONCAVE] = "firebrick",
                                      [TRANSITORY] = "gray50",
                                      [CONVEXITY_MIXED] = "gray50"};

// Graphviz reads escapes after a backslash, and entities after an ampersand.
static const char *quoted(struct arena *arena, const char *text)
{
    struct buffer out = {0};
    for (const char *at = text_printable(arena, text); *at; at++)
        buffer_format(&out, *at == '&' ? "%camp;" : strchr("\"\\", *at) ? "\\%c" : "%c", *at);
    return (const char *)buffer_finish(&out, arena).data;
}

struct bytes dot_of_fdag(struct arena *arena, const struct history *history, struct ids marked)
{
    struct buffer out = {0};
    buffer_format(&out, "digraph fdag {\n  node [shape=box];\n");
    EACH_IN (node, history->nodes, history->node_count)
        buffer_format(&out, "  n%u [label=\"%s\\n%s\"%s];\n", node->id, quoted(arena, node->name),
                      quoted(arena, node->type),
                      ids_has(marked, node->id) ? ", style=filled, fillcolor=orange" : "");
    EACH_IN (edge, history->edges, history->edge_count)
        buffer_format(&out, "  n%u -> n%u;\n", edge->from, edge->to);
    buffer_format(&out, "}\n");
    return buffer_finish(&out, arena);
}

struct bytes dot_of_umdg(struct arena *arena, const struct part *part)
{
    struct buffer out = {0};
    buffer_format(&out, "graph umdg {\n");
    EACH_IN (feature, part->features, part->feature_count) {
        buffer_format(&out, "  n%u [label=\"%s %u\"];\n", feature->id,
                      feature_kind_names[feature->kind], feature->id);
        EACH_ID (other, feature->meets)
            if (other > feature->id)
                buffer_format(&out, "  n%u -- n%u;\n", feature->id, other);
    }
    buffer_format(&out, "}\n");
    return buffer_finish(&out, arena);
}

// The edges of feature boundaries are bold.
static void add_edges(struct buffer *out, const struct taag *taag, char level, struct ids bold)
{
    EACH_IN (edge, taag->edges, taag->edge_count) {
        const uint32_t *ends = level == 'f' ? edge->faces : edge->vertices;
        buffer_format(out, "    %c%u -- %c%u [label=\"e%u\", color=%s%s];\n", level, ends[0], level,
                      ends[1], edge->id, colours[edge->convexity],
                      ids_has(bold, edge->id) ? ", penwidth=3" : "");
    }
    buffer_format(out, "  }\n");
}

struct bytes dot_of_taag(struct arena *arena, const struct part *part, const struct taag *taag,
                         bool faces, bool vertices)
{
    struct buffer out = {0};
    struct ids bold = {0};
    EACH_IN (boundary, taag->boundaries, taag->boundary_count)
        ids_add_all(arena, &bold, boundary->edges);
    bold = ids_sorted(arena, bold);
    buffer_format(&out, "graph taag {\n");
    if (faces) {
        buffer_format(&out, "  subgraph cluster_faces {\n    label=\"edge-face graph\";\n");
        EACH_IN (face, part->faces, part->face_count)
            buffer_format(&out, "    f%u [label=\"%s %u\", color=%s];\n", face->id,
                          face_type_names[face->type], face->id, colours[face->convexity]);
        add_edges(&out, taag, 'f', bold);
    }
    if (vertices) {
        buffer_format(&out, "  subgraph cluster_vertices {\n    label=\"vertex-edge graph\";\n");
        EACH_IN (vertex, taag->vertices, taag->vertex_count)
            buffer_format(&out, "    v%u [color=%s];\n", vertex->id, colours[vertex->convexity]);
        add_edges(&out, taag, 'v', bold);
    }
    buffer_format(&out, "}\n");
    return buffer_finish(&out, arena);
}
