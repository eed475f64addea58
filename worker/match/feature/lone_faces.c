#include "worker/match/feature/lone_faces.h"

#include <assert.h>

// An assignment problem with a row for each lone face, and a column for each face of the part.
struct lone_faces {
    struct ids faces; // the query face of each row
    float *matrix;
    int32_t *columns; // the answer, for each row
    void *workspace;
};

struct lone_faces *lone_faces_new(struct arena *arena, const struct feature_query *query,
                                  size_t capacity)
{
    struct lone_faces *lone = ARENA_NEW(arena, struct lone_faces);
    for (uint32_t q = 0; q < query->face_count; q++) {
        if (graph_degree(query->graph, q) == 0)
            ids_add(arena, &lone->faces, q);
    }

    size_t rows = lone->faces.count;
    assert(rows == query->components.lone_faces);
    lone->matrix = ARENA_ARRAY(arena, float, (rows * capacity));
    lone->columns = ARENA_ARRAY(arena, int32_t, rows);
    lone->workspace = arena_alloc(arena, assignment_workspace_size(rows, capacity), 1);
    return lone;
}

void lone_faces_place(struct lone_faces *lone, const struct pair_weights *weights,
                      struct face_mapping *mapping)
{
    const size_t rows = lone->faces.count;
    const size_t columns = weights->part->face_count;
    if (rows == 0)
        return;

    for (size_t row = 0; row < rows; row++) {
        uint32_t q = lone->faces.items[row];
        for (size_t t = 0; t < columns; t++)
            lone->matrix[row * columns + t] = mapping->used[t] ? 0 : pair_weight(weights, q, t);
    }

    assign(lone->matrix, rows, columns, lone->workspace, lone->columns);
    for (size_t row = 0; row < rows; row++) {
        if (lone->columns[row] != UNPAIRED)
            face_mapping_add(mapping, lone->faces.items[row], (uint32_t)lone->columns[row]);
    }
}
