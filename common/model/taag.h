// The two-level attributed adjacency graph, or TAAG, and what the set-based feature extraction
// finds in it. One level joins vertices by edges, and the other joins faces by the same edges. The
// attribute of each is its convexity. A part's record does not keep the graph; it is made when
// `inspect --taag` or `export` asks for it.
//
// Vertices and edges are numbered from 1 in their lists, and faces go by their ids.
#pragma once

#include "common/model/feature.h"

struct taag_vertex {
    uint32_t id;
    enum convexity convexity; // transitory where it has both convex and concave edges, or neither
};

struct taag_edge {
    uint32_t id;
    uint32_t vertices[2];     // at its ends
    uint32_t faces[2];        // on its sides
    enum convexity convexity; // never mixed
    bool division;            // what lies beside it has the opposite convexity
};

// Edges of one convexity that are joined by their vertices.
struct edge_set {
    enum convexity convexity;
    struct ids edges;
};

// The extraction works out each list from those above it.
struct taag {
    struct taag_vertex *vertices;
    size_t vertex_count;
    struct taag_edge *edges;
    size_t edge_count;
    struct edge_set *clusters; // every edge is in one
    size_t cluster_count;
    struct edge_set *loops; // the clusters without their leaf edges, which have a loose end
    size_t loop_count;
    struct edge_set *boundaries; // the loops of division edges, which are the borders of features
    size_t boundary_count;
    struct subgraph *subgraphs; // the convex and the concave groups of faces
    size_t subgraph_count;
};

extern const struct schema taag_schema;
