// The body of a `reach` kernel. kernels.c includes it once for each width, having defined REACH,
// TARGET, WIDTH, VECTOR and the operations on it.

TARGET static void REACH(const struct edge_lanes *lanes, const struct graph *graph,
                         struct end_gains *gains, struct end_gains *reach, float *best)
{
    const struct graph_face *faces = graph_faces(graph);
    const uint32_t *links = graph_links(graph);
    for (uint32_t t = 0; t < graph->face_count; t++) {
        const float *values = faces[t].values,
                    inverses[] = {1 / values[0], 1 / values[1], 1 / values[2]};
#pragma GCC unroll 2
        for (size_t end = 0; end < 2; end++)
            for (size_t lane = 0; lane < lanes->count; lane += WIDTH) {
                VECTOR gain = LOAD(&lanes->ends[end].scale[faces[t].class][lane]);
#pragma GCC unroll 3
                for (size_t v = 0; v < 3; v++)
                    gain *= MIN(LOAD(&lanes->ends[end].values[v][lane]) * inverses[v],
                                LOAD(&lanes->ends[end].inverses[v][lane]) * values[v]);
                STORE(&gains[t].end[end][lane],
                      gain + LOAD(&lanes->ends[end].offset[faces[t].class][lane]));
            }
    }
    for (size_t lane = 0; lane < lanes->count; lane += WIDTH) {
        VECTOR most = SPLAT(0);
        for (uint32_t t = 0; t < graph->face_count; t++) {
            VECTOR first = SPLAT(NEVER), second = SPLAT(NEVER);
            for (uint32_t l = faces[t].first_link; l < faces[t + 1].first_link; l++) {
                VECTOR penalty = LOAD(&lanes->penalty[link_convexity(links[l])][lane]);
                first = MAX(first, LOAD(&gains[link_face(links[l])].end[1][lane]) + penalty);
                second = MAX(second, LOAD(&gains[link_face(links[l])].end[0][lane]) + penalty);
            }
            first = MAX(first + LOAD(&gains[t].end[0][lane]), SPLAT(0));
            STORE(&reach[t].end[0][lane], first);
            STORE(&reach[t].end[1][lane], MAX(second + LOAD(&gains[t].end[1][lane]), SPLAT(0)));
            most = MAX(most, first);
        }
        STORE(&best[lane], most);
    }
}

#undef REACH
#undef TARGET
#undef WIDTH
#undef VECTOR
#undef LOAD
#undef STORE
#undef SPLAT
#undef MIN
#undef MAX
