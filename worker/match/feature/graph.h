// A part's faces and adjacencies in one block with no pointers, so that it can be mapped from a
// file.
#pragma once

#include "common/model/part.h"

// Eight bytes whose sum of absolute differences bounds the distance between two faces: the
// logarithms of area, perimeter and neighbours in steps of 1/CODE_STEPS, then type and convexity.
enum { CODE_STEPS = 32, CODE_SLACK = 3 };

#define CODE_WITHOUT_CONVEXITY UINT64_C(0x00ffffffffffffff)
#define CODE_WITHOUT_SIZE UINT64_C(0xffffff0000000000)

enum { CLASS_COUNT = FACE_TYPE_COUNT * CONVEXITY_COUNT };

struct graph_face {
    float values[3]; // area, perimeter and neighbours: the factors of equation 19, never 0
    uint32_t id;
    uint32_t first_link; // the next face's ends its links
    uint32_t process;    // 1 + its place among the faces that have process data, or 0
    uint8_t type, class; // the class tells type and convexity
};

struct graph_process {
    float roughness;
    int32_t grade;
    char fit[8];
    float tolerances[TOLERANCE_KIND_COUNT]; // the tightest of each kind, or -1
};

// Followed by the faces and one more, the links and the process data.
struct graph {
    uint32_t face_count, link_count, process_count, size;
};

// Appends the graph, whose size is a multiple of 8. Neighbours outside the part get no link.
void graph_build(const struct part *part, struct buffer *out);

// Appends the graph with equal faces taken as one, which has all their links and no process data.
// What can't match there can't match in the whole. It has no faces where it would save too little.
void graph_fold(const struct graph *graph, struct buffer *out);

static inline const struct graph *graph_after(const struct graph *graph)
{
    return (const struct graph *)((const uint8_t *)graph + graph->size);
}

uint64_t graph_code(const struct graph_face *face);

static inline const struct graph_face *graph_faces(const struct graph *graph)
{
    return (const struct graph_face *)(graph + 1);
}

// A link is the neighbour's index and the edge's convexity. A face's links ascend.
static inline const uint32_t *graph_links(const struct graph *graph)
{
    return (const uint32_t *)(graph_faces(graph) + graph->face_count + 1);
}

static inline uint32_t link_face(uint32_t link)
{
    return link >> 2;
}

static inline uint32_t link_convexity(uint32_t link)
{
    return link & 3;
}

const struct graph_process *graph_process(const struct graph *graph, const struct graph_face *face);

// The convexity of the edge between two faces, or -1 where they don't touch.
int graph_edge(const struct graph *graph, uint32_t from, uint32_t to);
