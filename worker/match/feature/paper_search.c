#include "worker/match/feature/paper_search.h"

#include <string.h>

// The paper's factor, by which the weights on an isolated face are multiplied in each repair.
static const float ISOLATION_PENALTY = 0.9F;

// The paper's repair need not end. A face that is lowered in this many rounds has a thirtieth of
// its weight left.
enum { MOST_REPAIRS = 32 };

struct paper_search {
    float *matrix; // the weights as the repair has lowered them, with a row for each query face
    float *maxima; // for the bound
    void *workspace;
};

struct paper_search *paper_search_new(struct arena *arena, const struct feature_query *query,
                                      size_t capacity)
{
    struct paper_search *search = ARENA_NEW(arena, struct paper_search);
    search->matrix = ARENA_ARRAY(arena, float, (query->face_count * capacity));
    search->maxima = ARENA_ARRAY(arena, float, query->width);
    search->workspace =
        arena_alloc(arena, assignment_workspace_size(query->face_count, capacity), 1);
    return search;
}

float paper_search_bound(struct paper_search *search, const struct pair_weights *weights)
{
    return pair_matrix_maxima(weights->query, weights->matrix, weights->part->face_count,
                              search->maxima);
}

// Replaces the mapping with the best assignment by the search's own matrix.
static void solve_assignment(struct paper_search *search, const struct pair_weights *weights,
                             struct face_mapping *mapping)
{
    const size_t rows = weights->query->face_count;
    const size_t columns = weights->part->face_count;
    assign(search->matrix, rows, columns, search->workspace, mapping->targets);

    memset(mapping->used, 0, columns * sizeof *mapping->used);
    for (size_t q = 0; q < rows; q++) {
        if (mapping->targets[q] != UNPAIRED)
            mapping->used[mapping->targets[q]] = true;
    }
}

// Whether face q has a target that touches no other target. A face with no neighbour in the query
// is not expected to touch anything, so it is never isolated.
static bool is_isolated(const struct pair_weights *weights, const struct face_mapping *mapping,
                        uint32_t q)
{
    int32_t t = mapping->targets[q];
    if (t == UNPAIRED || graph_degree(weights->query->graph, q) == 0)
        return false;

    struct link_list links = graph_links_of(weights->part, (uint32_t)t);
    for (size_t i = 0; i < links.count; i++) {
        if (mapping->used[link_face(links.items[i])])
            return false;
    }
    return true;
}

// The target of the first isolated face in the query's order, or UNPAIRED if there is none.
static int32_t first_isolated_target(const struct pair_weights *weights,
                                     const struct face_mapping *mapping)
{
    for (uint32_t q = 0; q < weights->query->face_count; q++) {
        if (is_isolated(weights, mapping, q))
            return mapping->targets[q];
    }
    return UNPAIRED;
}

// Gives their number. An isolated face touches no target, so to drop it isolates no other.
static uint32_t drop_isolated_faces(const struct pair_weights *weights,
                                    struct face_mapping *mapping)
{
    uint32_t dropped = 0;
    for (uint32_t q = 0; q < weights->query->face_count; q++) {
        if (is_isolated(weights, mapping, q)) {
            face_mapping_remove(mapping, q);
            dropped++;
        }
    }
    return dropped;
}

uint32_t paper_search_run(struct paper_search *search, const struct pair_weights *weights,
                          struct face_mapping *mapping)
{
    const size_t rows = weights->query->face_count;
    const size_t columns = weights->part->face_count;
    for (size_t q = 0; q < rows; q++) {
        for (size_t t = 0; t < columns; t++)
            search->matrix[q * columns + t] = pair_weight(weights, q, t);
    }
    solve_assignment(search, weights, mapping);

    for (unsigned repair = 0; repair < MOST_REPAIRS; repair++) {
        int32_t isolated = first_isolated_target(weights, mapping);
        if (isolated == UNPAIRED)
            return 0;

        for (size_t q = 0; q < rows; q++)
            search->matrix[q * columns + (size_t)isolated] *= ISOLATION_PENALTY;
        solve_assignment(search, weights, mapping);
    }
    return drop_isolated_faces(weights, mapping);
}
