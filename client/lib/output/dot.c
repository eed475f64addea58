#include "client/lib/output/dot.h"

static const char *const convexity_colours[] = {[CONVEX] = "royalblue",
                                                [CONCAVE] = "firebrick",
                                                [TRANSITORY] = "gray50",
                                                [CONVEXITY_MIXED] = "gray50"};

// Makes a user's text safe inside a label's quotes, where Graphviz reads an escape after a
// backslash and an entity after an ampersand.
static const char *escape_label(struct arena *arena, const char *text)
{
    struct buffer out = {0};
    for (const char *at = text_printable(arena, text); *at; at++) {
        if (*at == '&')
            buffer_format(&out, "&amp;");
        else if (*at == '"' || *at == '\\')
            buffer_format(&out, "\\%c", *at);
        else
            buffer_append(&out, at, 1);
    }
    return (const char *)buffer_finish(&out, arena).data;
}

struct bytes dot_of_fdag(struct arena *arena, const struct history *history, struct ids highlighted)
{
    struct buffer out = {0};
    buffer_format(&out, "digraph fdag {\n  node [shape=box];\n");
    EACH_IN (node, history->nodes, history->node_count) {
        const char *style =
            ids_has(highlighted, node->id) ? ", style=filled, fillcolor=orange" : "";
        buffer_format(&out, "  n%u [label=\"%s\\n%s\"%s];\n", node->id,
                      escape_label(arena, node->name), escape_label(arena, node->type), style);
    }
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
        // Both features list an edge, and the one with the lower id writes it.
        EACH_ID (other, feature->meets)
            if (other > feature->id)
                buffer_format(&out, "  n%u -- n%u;\n", feature->id, other);
    }
    buffer_format(&out, "}\n");
    return buffer_finish(&out, arena);
}

// The ids of the edges that lie on the boundary of a feature, sorted.
static struct ids boundary_edges(struct arena *arena, const struct taag *taag)
{
    struct ids edges = {0};
    EACH_IN (boundary, taag->boundaries, taag->boundary_count)
        ids_add_all(arena, &edges, boundary->edges);
    return ids_sorted(arena, edges);
}

// Writes an edge of the solid between two nodes, whose names are the letter and their ids.
static void write_edge(struct buffer *out, const struct taag_edge *edge, char letter,
                       const uint32_t ends[2], struct ids bold)
{
    const char *style = ids_has(bold, edge->id) ? ", penwidth=3" : "";
    buffer_format(out, "    %c%u -- %c%u [label=\"e%u\", color=%s%s];\n", letter, ends[0], letter,
                  ends[1], edge->id, convexity_colours[edge->convexity], style);
}

static void write_face_level(struct buffer *out, const struct part *part, const struct taag *taag,
                             struct ids bold)
{
    buffer_format(out, "  subgraph cluster_faces {\n    label=\"edge-face graph\";\n");
    EACH_IN (face, part->faces, part->face_count)
        buffer_format(out, "    f%u [label=\"%s %u\", color=%s];\n", face->id,
                      face_type_names[face->type], face->id, convexity_colours[face->convexity]);
    EACH_IN (edge, taag->edges, taag->edge_count)
        write_edge(out, edge, 'f', edge->faces, bold);
    buffer_format(out, "  }\n");
}

static void write_vertex_level(struct buffer *out, const struct taag *taag, struct ids bold)
{
    buffer_format(out, "  subgraph cluster_vertices {\n    label=\"vertex-edge graph\";\n");
    EACH_IN (vertex, taag->vertices, taag->vertex_count)
        buffer_format(out, "    v%u [color=%s];\n", vertex->id,
                      convexity_colours[vertex->convexity]);
    EACH_IN (edge, taag->edges, taag->edge_count)
        write_edge(out, edge, 'v', edge->vertices, bold);
    buffer_format(out, "  }\n");
}

struct bytes dot_of_taag(struct arena *arena, const struct part *part, const struct taag *taag,
                         enum taag_levels levels)
{
    struct ids bold = boundary_edges(arena, taag);
    struct buffer out = {0};
    buffer_format(&out, "graph taag {\n");
    if (levels != TAAG_VERTICES_ONLY)
        write_face_level(&out, part, taag, bold);
    if (levels != TAAG_FACES_ONLY)
        write_vertex_level(&out, taag, bold);
    buffer_format(&out, "}\n");
    return buffer_finish(&out, arena);
}
