// Sections 3.1 to 3.3 of the set-based extraction.
#include "worker/analyze/features/features.h"

static void list_elements(struct arena *arena, const struct brep *brep, struct taag *taag)
{
    unsigned *seen = ARENA_ARRAY(arena, unsigned, brep->vertex_count);
    taag->edges = ARENA_ARRAY(arena, struct taag_edge, brep->edge_count);
    EACH_IN (edge, brep->edges, brep->edge_count) {
        taag->edges[taag->edge_count++] = (struct taag_edge){
            (uint32_t)(edge - brep->edges) + 1,
            {edge->vertices[0] + 1, edge->vertices[1] + 1},
            {brep->part->faces[edge->faces[0]].id, brep->part->faces[edge->faces[1]].id},
            edge->convexity == CONVEXITY_MIXED ? TRANSITORY : edge->convexity,
            false};
        EACH_IN (vertex, edge->vertices, 2)
            seen[*vertex] |= edge->convexity == CONVEX ? 1 : edge->convexity == CONCAVE ? 2 : 0;
    }
    for (uint32_t i = 0; i < brep->vertex_count; i++)
        *ARENA_PUSH(arena, taag->vertices, taag->vertex_count) =
            (struct taag_vertex){i + 1, seen[i] == 1   ? CONVEX
                                        : seen[i] == 2 ? CONCAVE
                                                       : TRANSITORY};
}

// On both of its sides lies an edge of another convexity, or a face that bends the other way.
static void mark_divisions(struct arena *arena, const struct brep *brep, struct taag *taag)
{
    unsigned *seen = ARENA_ARRAY(arena, unsigned, brep->face_count);
    for (size_t i = 0; i < brep->edge_count; i++)
        EACH_IN (face, brep->edges[i].faces, 2)
            seen[*face] |=
                1U << taag->edges[i].convexity | 1U << brep_surface(brep, *face)->convexity;
    for (size_t i = 0; i < brep->edge_count; i++) {
        unsigned opposite = taag->edges[i].convexity == CONVEX    ? 1U << CONCAVE
                            : taag->edges[i].convexity == CONCAVE ? 1U << CONVEX
                                                                  : 0;
        const struct brep_edge *edge = &brep->edges[i];
        bool surrounded = brep->loops[edge->loops[0]].inner || brep->loops[edge->loops[1]].inner;
        // The rim of a depression has concave things on its inner side only.
        taag->edges[i].division =
            opposite & (surrounded ? seen[edge->faces[0]] | seen[edge->faces[1]]
                                   : seen[edge->faces[0]] & seen[edge->faces[1]]);
    }
}

// Of the edges that are `kept`, or of all.
static void add_edge_sets(struct arena *arena, const struct taag *taag, const bool *kept,
                          struct edge_set **sets, size_t *count)
{
    uint32_t *partition = partition_new(arena, taag->edge_count),
             *last_at = ARENA_ARRAY(arena, uint32_t, (taag->vertex_count + 1) * CONVEXITY_COUNT);
    EACH_IN (edge, taag->edges, taag->edge_count)
        for (size_t end = 0; end < 2 && (!kept || kept[edge->id - 1]); end++) {
            uint32_t *last = &last_at[edge->vertices[end] * CONVEXITY_COUNT + edge->convexity];
            if (*last)
                partition_join(partition, *last - 1, edge->id - 1);
            *last = edge->id;
        }
    struct ids *members = partition_sets(arena, partition, taag->edge_count);
    for (size_t first = 0; first < taag->edge_count; first++) {
        if (!members[first].count || (kept && !kept[first]))
            continue;
        EACH_IN (member, members[first].items, members[first].count)
            ++*member;
        *ARENA_PUSH(arena, *sets, *count) =
            (struct edge_set){taag->edges[first].convexity, members[first]};
    }
}

// Takes away edges with a loose end, among those of their convexity, until none is left.
static void strip_leaves(struct arena *arena, const struct taag *taag, bool *kept)
{
    size_t places = (taag->vertex_count + 1) * CONVEXITY_COUNT;
    uint32_t *degree = ARENA_ARRAY(arena, uint32_t, places),
             *sum = ARENA_ARRAY(arena, uint32_t, places);
    EACH_IN (edge, taag->edges, taag->edge_count)
        for (size_t end = 0; end < 2 && kept[edge->id - 1]; end++) {
            degree[edge->vertices[end] * CONVEXITY_COUNT + edge->convexity]++;
            sum[edge->vertices[end] * CONVEXITY_COUNT + edge->convexity] += edge->id;
        }
    // Where one edge is left at a vertex, the sum of the ids is its id.
    for (size_t start = 0; start < places; start++)
        for (size_t at = start; degree[at] == 1;) {
            const struct taag_edge *leaf = &taag->edges[sum[at] - 1];
            kept[leaf->id - 1] = false;
            degree[at] = 0;
            at = leaf->vertices[leaf->vertices[0] == at / CONVEXITY_COUNT] * CONVEXITY_COUNT +
                 leaf->convexity;
            degree[at]--;
            sum[at] -= leaf->id;
        }
}

// Faces that are joined by edges of that convexity, or smoothly, without crossing a boundary.
static void add_subgraphs(struct arena *arena, const struct brep *brep, struct taag *taag,
                          const bool *on_boundary, enum convexity convexity)
{
    uint32_t *partition = partition_new(arena, brep->face_count);
    bool *shows = ARENA_ARRAY(arena, bool, brep->face_count);
    enum convexity opposite = convexity == CONVEX ? CONCAVE : CONVEX;
    EACH_IN (edge, brep->edges, brep->edge_count) {
        if (on_boundary[edge - brep->edges] || edge->convexity == opposite ||
            brep_surface(brep, edge->faces[0])->convexity == opposite ||
            brep_surface(brep, edge->faces[1])->convexity == opposite)
            continue;
        partition_join(partition, edge->faces[0], edge->faces[1]);
        shows[edge->faces[0]] |= edge->convexity == convexity;
    }
    const struct ids *sets = partition_sets(arena, partition, brep->face_count);
    EACH_IN (set, sets, brep->face_count) {
        bool shown = false;
        EACH_ID (face, *set)
            shown |= shows[face] || brep_surface(brep, face)->convexity == convexity;
        if (shown)
            *ARENA_PUSH(arena, taag->subgraphs, taag->subgraph_count) =
                (struct subgraph){convexity, brep_ids(arena, brep, *set)};
    }
}

struct taag taag_of(struct arena *arena, const struct brep *brep)
{
    struct taag taag = {0};
    bool *kept = ARENA_ARRAY(arena, bool, brep->edge_count);
    list_elements(arena, brep, &taag);
    mark_divisions(arena, brep, &taag);
    add_edge_sets(arena, &taag, NULL, &taag.clusters, &taag.cluster_count);
    for (size_t i = 0; i < taag.edge_count; i++)
        kept[i] = true;
    strip_leaves(arena, &taag, kept);
    add_edge_sets(arena, &taag, kept, &taag.loops, &taag.loop_count);
    for (size_t i = 0; i < taag.edge_count; i++)
        kept[i] &= taag.edges[i].division;
    strip_leaves(arena, &taag, kept);
    add_edge_sets(arena, &taag, kept, &taag.boundaries, &taag.boundary_count);
    // A boundary's own faces are a reading too: the corner that it runs along.
    bool *none = ARENA_ARRAY(arena, bool, brep->edge_count);
    add_subgraphs(arena, brep, &taag, kept, CONVEX);
    add_subgraphs(arena, brep, &taag, none, CONCAVE);
    return taag;
}
