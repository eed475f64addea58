// The faces that a user has picked, prepared for matching. It is made once for a search, and never
// changes after that, so all threads share it.
#pragma once

#include "common/model/query.h"
#include "worker/match/feature/face_bound.h"

// Which adjacency a link belongs to, and at which of its ends the link starts.
struct edge_end {
    uint32_t edge;
    uint32_t end;
};

// The query's faces, as the kernels take them.
struct query_faces {
    struct face_lanes *lanes; // face q is lane q % FACE_LANES of set q / FACE_LANES
    float *inverse_degrees;   // 0 for a face with no links
    float *neighbours;        // read through query_neighbours
};

// The query's adjacencies, as the kernels take them.
struct query_edges {
    struct edge_lanes *lanes; // adjacency e is lane e % EDGE_LANES of set e / EDGE_LANES
    size_t set_count;
    struct edge_end *of_link; // for each link of the graph
};

// The connected components of the query's graph. Picked faces need not touch each other.
struct query_components {
    uint32_t *of_face; // a component is known by its first face
    uint32_t count;
    uint32_t lone_faces; // how many of them are a single face
};

struct feature_query {
    const struct kernels *kernels;
    const struct graph *graph;
    uint32_t face_count;
    size_t width; // the number of faces, rounded up to a multiple of FACE_LANES

    bool paper; // the published method, and not akin's
    bool any_size;
    bool every_place;
    float term_weights[WEIGHT_COUNT]; // they add up to 1

    const struct face_bound *face_bound;
    struct query_faces faces;
    struct query_edges edges;
    struct query_components components;
};

// Whether more than the faces' shapes counts.
static inline bool weighs_process_data(const struct feature_query *query)
{
    return query->term_weights[WEIGHT_SHAPE] != 1;
}

// Checks the query's faces, which have come from a peer, and prepares them in the arena.
enum status feature_query_new(struct arena *arena, const struct query *query,
                              const struct kernels *kernels, const struct feature_query **prepared,
                              struct error *error);

// A matrix of pairs has a row for each face t of the part, and in it a column for each face q of
// the query, so that a vector can hold one face of the part against eight of the query's.
static inline size_t pair_index(const struct feature_query *query, size_t q, size_t t)
{
    return t * query->width + q;
}

// A row of `width` for each convexity, with 1 for the faces that meet face q at such an edge.
static inline const float *query_neighbours(const struct feature_query *query, uint32_t q)
{
    return &query->faces.neighbours[(size_t)q * CONVEXITY_COUNT * query->width];
}

// The paper asks only for one type of surface, so it takes a hole for a boss. akin asks for one
// convexity as well.
static inline bool faces_may_pair(const struct feature_query *query, const struct graph_face *ours,
                                  const struct graph_face *theirs)
{
    if (query->paper)
        return ours->type == theirs->type;
    return ours->face_class == theirs->face_class;
}
