// The two-level attributed adjacency graph (TAAG), and sections 3.1 to 3.3 of the set-based feature
// extraction that is built on it. Each step takes about linear time in the number of edges.
//
// 1. Edges of one convexity that are joined by their vertices are a cluster.
// 2. What is left of a cluster without its loose ends is a loop.
// 3. A loop of division edges, which part the convex from the concave, is a feature's boundary.
// 4. The faces fall into convex and concave subgraphs.
//
// The TAAG numbers its edges and vertices from 1, so an edge's id is its index in the brep plus 1.
#include "worker/analyze/features/recognition.h"

#include <assert.h>

// Which convexities have been seen at a vertex or on a face.
struct convexities {
    bool has[CONVEXITY_COUNT];
};

static enum convexity opposite_of(enum convexity convexity)
{
    assert(convexity == CONVEX || convexity == CONCAVE);
    return convexity == CONVEX ? CONCAVE : CONVEX;
}

// The paper knows no edge that changes its convexity on the way, so such a one is transitory.
static void list_edges(struct arena *arena, const struct brep *brep, struct taag *taag)
{
    const struct face *faces = brep->part->faces;
    taag->edges = ARENA_ARRAY(arena, struct taag_edge, brep->edge_count);
    taag->edge_count = brep->edge_count;

    for (uint32_t i = 0; i < brep->edge_count; i++) {
        const struct brep_edge *edge = &brep->edges[i];
        taag->edges[i] = (struct taag_edge){
            .id = i + 1,
            .vertices = {edge->vertices[0] + 1, edge->vertices[1] + 1},
            .faces = {faces[edge->faces[0]].id, faces[edge->faces[1]].id},
            .convexity = edge->convexity == CONVEXITY_MIXED ? TRANSITORY : edge->convexity,
        };
    }
}

// A vertex is convex or concave if all its sharp edges are, and else transitory.
static void list_vertices(struct arena *arena, const struct brep *brep, struct taag *taag)
{
    struct convexities *seen = ARENA_ARRAY(arena, struct convexities, brep->vertex_count);
    EACH_IN (edge, brep->edges, brep->edge_count)
        EACH_IN (vertex, edge->vertices, 2)
            seen[*vertex].has[edge->convexity] = true;

    for (uint32_t i = 0; i < brep->vertex_count; i++) {
        struct taag_vertex vertex = {.id = i + 1, .convexity = TRANSITORY};
        if (seen[i].has[CONVEX] != seen[i].has[CONCAVE])
            vertex.convexity = seen[i].has[CONVEX] ? CONVEX : CONCAVE;
        *ARENA_PUSH(arena, taag->vertices, taag->vertex_count) = vertex;
    }
}

// A sharp edge is a division edge if both of its faces show the opposite convexity, by an edge or
// by their own curvature. On an inner loop one face is enough: the rim of a pocket has concave
// things on its inner side only.
static void mark_divisions(struct arena *arena, const struct brep *brep, struct taag *taag)
{
    struct convexities *seen = ARENA_ARRAY(arena, struct convexities, brep->face_count);
    for (size_t i = 0; i < brep->edge_count; i++) {
        EACH_IN (face, brep->edges[i].faces, 2) {
            seen[*face].has[taag->edges[i].convexity] = true;
            seen[*face].has[brep_surface(brep, *face)->convexity] = true;
        }
    }

    for (size_t i = 0; i < brep->edge_count; i++) {
        if (taag->edges[i].convexity == TRANSITORY)
            continue;

        const struct brep_edge *edge = &brep->edges[i];
        enum convexity opposite = opposite_of(taag->edges[i].convexity);
        bool on_first = seen[edge->faces[0]].has[opposite];
        bool on_second = seen[edge->faces[1]].has[opposite];
        if (is_on_any_inner_loop(brep, edge))
            taag->edges[i].division = on_first || on_second;
        else
            taag->edges[i].division = on_first && on_second;
    }
}

// Edges are joined only to others of their own convexity. So each vertex counts as one junction for
// each convexity, and this is the number of the junction at one end of an edge.
static size_t junction_at(const struct taag_edge *edge, size_t end)
{
    return edge->vertices[end] * CONVEXITY_COUNT + edge->convexity;
}

static size_t junction_count(const struct taag *taag)
{
    return (taag->vertex_count + 1) * CONVEXITY_COUNT;
}

// Appends the sets into which junctions join the kept edges.
static void add_edge_sets(struct arena *arena, const struct taag *taag, const bool *kept,
                          struct edge_set **sets, size_t *count)
{
    uint32_t *partition = partition_new(arena, taag->edge_count);
    uint32_t *last_edge_id = ARENA_ARRAY(arena, uint32_t, junction_count(taag));

    for (uint32_t i = 0; i < taag->edge_count; i++) {
        if (!kept[i])
            continue;
        for (size_t end = 0; end < 2; end++) {
            size_t junction = junction_at(&taag->edges[i], end);
            if (last_edge_id[junction])
                partition_join(partition, last_edge_id[junction] - 1, i);
            last_edge_id[junction] = taag->edges[i].id;
        }
    }

    const struct ids *members = partition_sets(arena, partition, taag->edge_count);
    for (size_t first = 0; first < taag->edge_count; first++) {
        if (!kept[first] || !members[first].count)
            continue;

        struct edge_set set = {.convexity = taag->edges[first].convexity};
        EACH_ID (index, members[first])
            ids_add(arena, &set.edges, taag->edges[index].id);
        *ARENA_PUSH(arena, *sets, *count) = set;
    }
}

// Stops keeping each edge that is alone at one of its junctions, until there is no such leaf. Each
// junction holds the number of its edges and the sum of their ids. Where one edge is left, that sum
// is its id, so no lists are needed.
static void strip_leaves(struct arena *arena, const struct taag *taag, bool *kept)
{
    uint32_t *degrees = ARENA_ARRAY(arena, uint32_t, junction_count(taag));
    uint32_t *id_sums = ARENA_ARRAY(arena, uint32_t, junction_count(taag));

    for (size_t i = 0; i < taag->edge_count; i++) {
        if (!kept[i])
            continue;
        for (size_t end = 0; end < 2; end++) {
            size_t junction = junction_at(&taag->edges[i], end);
            degrees[junction]++;
            id_sums[junction] += taag->edges[i].id;
        }
    }

    // Taking a leaf away may make a leaf of the next edge, so each loose end is followed inwards.
    for (size_t start = 0; start < junction_count(taag); start++) {
        size_t junction = start;
        while (degrees[junction] == 1) {
            const struct taag_edge *leaf = &taag->edges[id_sums[junction] - 1];
            kept[leaf->id - 1] = false;
            degrees[junction] = 0;

            size_t far_end = junction_at(leaf, 0) == junction ? 1 : 0;
            junction = junction_at(leaf, far_end);
            degrees[junction]--;
            id_sums[junction] -= leaf->id;
        }
    }
}

// Appends the subgraphs of one convexity: faces that are joined by edges which are not `cut`, with
// nothing of the opposite convexity between them. A set that is flat all over is no subgraph.
static void add_subgraphs(struct arena *arena, const struct brep *brep, struct taag *taag,
                          enum convexity convexity, const bool *cut)
{
    enum convexity opposite = opposite_of(convexity);
    uint32_t *partition = partition_new(arena, brep->face_count);
    bool *has_bent_edge = ARENA_ARRAY(arena, bool, brep->face_count);

    for (size_t i = 0; i < brep->edge_count; i++) {
        const struct brep_edge *edge = &brep->edges[i];
        if (cut[i] || edge->convexity == opposite ||
            brep_surface(brep, edge->faces[0])->convexity == opposite ||
            brep_surface(brep, edge->faces[1])->convexity == opposite)
            continue;

        partition_join(partition, edge->faces[0], edge->faces[1]);
        if (edge->convexity == convexity)
            has_bent_edge[edge->faces[0]] = true;
    }

    const struct ids *sets = partition_sets(arena, partition, brep->face_count);
    EACH_IN (set, sets, brep->face_count) {
        bool is_bent = false;
        EACH_ID (face, *set)
            if (has_bent_edge[face] || brep_surface(brep, face)->convexity == convexity)
                is_bent = true;

        if (is_bent)
            *ARENA_PUSH(arena, taag->subgraphs, taag->subgraph_count) =
                (struct subgraph){.convexity = convexity, .faces = brep_ids(arena, brep, *set)};
    }
}

struct taag taag_of(struct arena *arena, const struct brep *brep)
{
    struct taag taag = {0};
    list_edges(arena, brep, &taag);
    list_vertices(arena, brep, &taag);
    mark_divisions(arena, brep, &taag);

    bool *kept = ARENA_ARRAY(arena, bool, taag.edge_count);
    for (size_t i = 0; i < taag.edge_count; i++)
        kept[i] = true;
    add_edge_sets(arena, &taag, kept, &taag.clusters, &taag.cluster_count);

    strip_leaves(arena, &taag, kept);
    add_edge_sets(arena, &taag, kept, &taag.loops, &taag.loop_count);

    for (size_t i = 0; i < taag.edge_count; i++)
        kept[i] = kept[i] && taag.edges[i].division;
    strip_leaves(arena, &taag, kept);
    add_edge_sets(arena, &taag, kept, &taag.boundaries, &taag.boundary_count);

    // The convex subgraphs are cut at the boundaries. The concave ones are not, because the two
    // faces along a concave boundary are a reading too: the corner that it runs in.
    const bool *no_edges = ARENA_ARRAY(arena, bool, taag.edge_count);
    add_subgraphs(arena, brep, &taag, CONVEX, kept);
    add_subgraphs(arena, brep, &taag, CONCAVE, no_edges);
    return taag;
}
