// What the files of the matcher share. Faces of the query are q and r, and of the part t and u.
#pragma once

#include "worker/match/feature/matcher.h"

enum { MOST_DISTANCE = 8 * 255 };

struct pattern {
    const struct kernels *kernels;
    const struct graph *graph;
    bool paper, any_size, every_place;
    float weights[WEIGHT_COUNT];
    uint64_t mask;   // of what counts in a code
    uint64_t *codes; // padded to whole vectors
    float bound_at[MOST_DISTANCE + 1];
    struct edge_lanes *lanes;
    size_t lane_sets;
    size_t width; // the number of faces, padded to whole vectors
    struct face_lanes *faces;
    float *shares, *touches; // as in struct growth and the `advance` kernel, for each face
    uint32_t
        *lane_of;    // for each link, twice its adjacency's number, plus the end that it starts at
    uint32_t *piece; // the first face of the connected piece that each face lies in
    uint32_t piece_count;
    uint32_t lone_count; // of faces with no neighbour in the query
};

struct matcher {
    const struct pattern *pattern;
    const struct graph *part;
    size_t m, n;     // faces of the query and of the part
    int32_t *target; // of each query face, or -1
    bool cut_short;
    uint32_t isolated;

    size_t capacity;
    struct arena arena;
    float *weights, *promise, *gain; // see pair_index; `gain` is all 0 between matches
    float *rows;                     // room for a matrix to assign
    struct end_gains *gains, *reach;
    float *edge_best,
        *edge_limit;  // the most that each adjacency can add: anywhere, and as it stands
    float *face_best; // the most promise of each face
    float edge_bound, star_bound; // the sums of the best
    uint32_t *frontier;
    bool *in_frontier;
    float *open;
    bool *used;
    int32_t *trial;
    uint32_t *order;
    void *assignment_room;
};

// A vector that lies across two cache lines takes two loads.
static inline void *lined_up(struct arena *arena, size_t size)
{
    enum { LINE = 64 };
    char *start = arena_alloc(arena, size + LINE, 1);
    return start + (-(uintptr_t)start & (LINE - 1));
}

static inline uint32_t degree_of(const struct graph *graph, uint32_t face)
{
    return graph_faces(graph)[face + 1].first_link - graph_faces(graph)[face].first_link;
}

static inline size_t pair_index(const struct matcher *matcher, size_t q, size_t t)
{
    return t * matcher->pattern->width + q;
}

// weights.c
void weights_fill(struct matcher *matcher);

// The process terms in which a pair differs, or NULL.
const char *weights_differences(const struct matcher *matcher, struct arena *arena, size_t q,
                                size_t t);

// Fills `face_best` with each query face's greatest value in the matrix, and gives their sum.
float best_of_each(struct matcher *matcher, const float *matrix);

// Of a face that is matched.
uint32_t kept_adjacencies(const struct matcher *matcher, const int32_t *target, uint32_t q);
// What a face adds to akin's score: its weight, scaled by the share of its adjacencies that are
// kept.

double structure_share(const struct matcher *matcher, const int32_t *target, uint32_t q);

// Each fills `target`.
void match_paper(struct matcher *matcher);
bool match_copy(struct matcher *matcher);

// Leaves out matches that could not reach `needed`, a sum of shares.
void match_structure(struct matcher *matcher, float needed);
