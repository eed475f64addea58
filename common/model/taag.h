// The two-level attributed adjacency graph, and what the set-based extraction finds in it. Vertices
// and edges are numbered from 1 in their lists, and faces by their ids.
#pragma once

#include "common/model/feature.h"

struct taag_vertex {
    uint32_t id;
    enum convexity convexity;
};

struct taag_edge {
    uint32_t id, vertices[2], faces[2];
    enum convexity convexity;
    bool division;
};

// Edges of one convexity that are joined by their vertices.
struct edge_set {
    enum convexity convexity;
    struct ids edges;
};

struct taag {
    struct taag_vertex *vertices;
    struct taag_edge *edges;
    struct edge_set *clusters;
    struct edge_set *loops;      // the clusters without their leaf edges
    struct edge_set *boundaries; // the loops that have only division edges
    struct subgraph *subgraphs;
    size_t vertex_count, edge_count, cluster_count, loop_count, boundary_count, subgraph_count;
};

extern const struct schema taag_schema;
