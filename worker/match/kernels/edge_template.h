// The kernel that has the query's adjacencies in its lanes, for any width of vector. A file that
// includes this has first defined KERNEL_TARGET, VECTOR_WIDTH, `vector` and its operations.
#pragma once

// Finds what each end of each adjacency would gain on each face of the part.
KERNEL_TARGET static inline void fill_end_gains(const struct edge_lanes *lanes,
                                                const struct graph *part,
                                                struct lane_gains *end_gains)
{
    const struct graph_face *faces = graph_faces(part);
    for (uint32_t t = 0; t < part->face_count; t++) {
        const float *factors = faces[t].factors;
        const float inverses[FACTOR_COUNT] = {
            [FACTOR_AREA] = 1 / factors[FACTOR_AREA],
            [FACTOR_PERIMETER] = 1 / factors[FACTOR_PERIMETER],
            [FACTOR_NEIGHBOURS] = 1 / factors[FACTOR_NEIGHBOURS],
        };

#pragma GCC unroll 2
        for (size_t end = 0; end < EDGE_ENDS; end++) {
            const struct end_lanes *ours = &lanes->ends[end];
            for (size_t lane = 0; lane < lanes->count; lane += VECTOR_WIDTH) {
                vector gain = vector_load(&ours->scale[faces[t].face_class][lane]);

                // The smaller of a/b and b/a is min/max, and with inverses it needs no division.
#pragma GCC unroll 3
                for (size_t f = 0; f < FACTOR_COUNT; f++)
                    gain *= vector_min(vector_load(&ours->factors[f][lane]) * inverses[f],
                                       vector_load(&ours->inverses[f][lane]) * factors[f]);

                gain += vector_load(&ours->offset[faces[t].face_class][lane]);
                vector_store(&end_gains[t].end[end][lane], gain);
            }
        }
    }
}

// With one end on face t, an adjacency gains most if its other end takes the best neighbour of t
// across an edge of the right convexity.
KERNEL_TARGET static void bound_edges(const struct edge_lanes *lanes, const struct graph *part,
                                      struct lane_gains *workspace, struct lane_gains *best_on_face,
                                      float *best_anywhere)
{
    const struct graph_face *faces = graph_faces(part);
    const uint32_t *links = graph_links(part);
    const vector zero = vector_splat(0);
    struct lane_gains *end_gains = workspace;
    fill_end_gains(lanes, part, end_gains);

    for (size_t lane = 0; lane < lanes->count; lane += VECTOR_WIDTH) {
        vector best = zero;
        for (uint32_t t = 0; t < part->face_count; t++) {
            vector end_0_beside = vector_splat(NO_MATCH);
            vector end_1_beside = vector_splat(NO_MATCH);
            for (uint32_t l = faces[t].first_link; l < faces[t + 1].first_link; l++) {
                const struct lane_gains *beside = &end_gains[link_face(links[l])];
                vector penalty = vector_load(&lanes->penalty[link_convexity(links[l])][lane]);
                vector gain_0 = vector_load(&beside->end[0][lane]) + penalty;
                vector gain_1 = vector_load(&beside->end[1][lane]) + penalty;
                end_0_beside = vector_max(end_0_beside, gain_0);
                end_1_beside = vector_max(end_1_beside, gain_1);
            }

            const struct lane_gains *here = &end_gains[t];
            vector end_0_here = vector_max(end_1_beside + vector_load(&here->end[0][lane]), zero);
            vector end_1_here = vector_max(end_0_beside + vector_load(&here->end[1][lane]), zero);
            vector_store(&best_on_face[t].end[0][lane], end_0_here);
            vector_store(&best_on_face[t].end[1][lane], end_1_here);

            // Every placing has end 0 on some face, so end 1 would add nothing new.
            best = vector_max(best, end_0_here);
        }
        vector_store(&best_anywhere[lane], best);
    }
}
