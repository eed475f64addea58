// The kernels that have the query's faces in their lanes, for any width of vector. A file that
// includes this has first defined KERNEL_TARGET, VECTOR_WIDTH, `vector` and its operations.
#pragma once

// The shape term is the product of the factors' ratios, each the smaller over the larger.
KERNEL_TARGET static inline void shape_terms(const struct face_lanes *lanes,
                                             const struct graph *part, size_t width, float *matrix)
{
    const struct graph_face *faces = graph_faces(part);
    for (size_t t = 0; t < part->face_count; t++) {
        for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
            vector term = vector_load(&lanes->scale[faces[t].face_class][lane]);
            for (size_t f = 0; f < FACTOR_COUNT; f++) {
                vector ours = vector_load(&lanes->factors[f][lane]);
                vector theirs = vector_splat(faces[t].factors[f]);
                term *= vector_min(ours, theirs) / vector_max(ours, theirs);
            }
            vector_store(&matrix[t * width + lane], term);
        }
    }
}

// A query neighbour of the face just placed would keep their adjacency on a neighbour of t, if the
// edges agree in convexity. Adds the gains of both ends to each such pair, for the vector of query
// faces that starts at `lane`.
KERNEL_TARGET static inline void add_gains(const struct growth *growth, size_t lane,
                                           struct link_list links_of_t, const float *neighbours,
                                           float end_gain)
{
    const size_t width = growth->width;
    const vector zero = vector_splat(0);
    const vector inverse_degrees = vector_load(&growth->inverse_degrees[lane]);

    for (size_t i = 0; i < links_of_t.count; i++) {
        uint32_t link = links_of_t.items[i];
        size_t at = link_face(link) * width + lane;
        vector weight = vector_load(&growth->weights[at]);
        vector is_neighbour = vector_load(&neighbours[link_convexity(link) * width + lane]);
        vector added = (weight * inverse_degrees + end_gain) * is_neighbour;
        vector_store(&growth->gains[at],
                     vector_load(&growth->gains[at]) + vector_if_above(weight, zero, added, zero));
    }
}

// For each query face of the vector that starts at `lane`, finds the free face of the frontier on
// which it has the highest priority: its gain plus its star bound, or 0 if it gains nothing. The
// faces' indices are held as floats, so that they fit in a vector too.
KERNEL_TARGET static inline void find_best_targets(const struct growth *growth, size_t lane,
                                                   float *priorities, float *targets)
{
    const vector zero = vector_splat(0);
    const vector unplaced = vector_load(&growth->unplaced[lane]);
    vector best = zero;
    vector target = zero;

    for (size_t i = 0; i < growth->frontier_count; i++) {
        uint32_t u = growth->frontier[i];
        size_t at = u * growth->width + lane;
        int is_free = !growth->used[u];
        vector gain = vector_load(&growth->gains[at]) * unplaced * (float)is_free;
        vector priority = vector_if_above(gain, zero, gain + vector_load(&growth->stars[at]), zero);
        target = vector_if_above(priority, best, vector_splat((float)u), target);
        best = vector_max(best, priority);
    }
    vector_store(priorities, best);
    vector_store(targets, target);
}

// Among equal priorities the first query face wins, whatever the width.
KERNEL_TARGET static inline bool grow(const struct growth *growth, uint32_t t,
                                      const float *neighbours, float end_gain,
                                      struct index_pair *next)
{
    struct link_list links_of_t = graph_links_of(growth->part, t);
    float best = 0;

    for (size_t lane = 0; lane < growth->width; lane += VECTOR_WIDTH) {
        float priorities[VECTOR_WIDTH];
        float targets[VECTOR_WIDTH];
        add_gains(growth, lane, links_of_t, neighbours, end_gain);
        find_best_targets(growth, lane, priorities, targets);

        size_t winner = 0;
        for (size_t i = 1; i < VECTOR_WIDTH; i++)
            winner = priorities[i] > priorities[winner] ? i : winner;

        if (priorities[winner] > best) {
            best = priorities[winner];
            next->q = (uint32_t)(lane + winner);
            next->t = (uint32_t)targets[winner];
        }
    }
    return best > 0;
}
