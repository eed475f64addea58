// The bodies of the kernels that have the query's faces in their lanes. kernels.c includes them
// once for each width, having defined SHAPES, ADVANCE, TARGET, WIDTH, VECTOR and the operations on
// it.

TARGET static void SHAPES(const struct face_lanes *lanes, const struct graph *graph, size_t width,
                          float *weights)
{
    const struct graph_face *faces = graph_faces(graph);
    for (size_t t = 0; t < graph->face_count; t++)
        for (size_t lane = 0; lane < FACE_LANES; lane += WIDTH) {
            VECTOR weight = LOAD(&lanes->scale[faces[t].class][lane]);
            for (size_t v = 0; v < 3; v++) {
                VECTOR ours = LOAD(&lanes->values[v][lane]), theirs = SPLAT(faces[t].values[v]);
                weight *= MIN(ours, theirs) / MAX(ours, theirs);
            }
            STORE(&weights[t * width + lane], weight);
        }
}

TARGET static float ADVANCE(const struct growth *growth, uint32_t t, const float *touches,
                            float own, struct pair_at *next)
{
    const struct graph_face *face = &graph_faces(growth->part)[t];
    const uint32_t *links = graph_links(growth->part);
    size_t width = growth->width;
    float best = 0;
    for (size_t lane = 0; lane < width; lane += WIDTH) {
        VECTOR shares = LOAD(&growth->shares[lane]), open = LOAD(&growth->open[lane]),
               most = SPLAT(0), where = SPLAT(0);
        for (uint32_t l = face->first_link; l < face[1].first_link; l++) {
            size_t at = link_face(links[l]) * width + lane;
            VECTOR weight = LOAD(&growth->weights[at]);
            VECTOR added =
                (weight * shares + own) * LOAD(&touches[link_convexity(links[l]) * width + lane]);
            STORE(&growth->gain[at],
                  LOAD(&growth->gain[at]) + IF_ABOVE(weight, SPLAT(0), added, SPLAT(0)));
        }
        for (size_t i = 0; i < growth->frontier_count; i++) {
            size_t u = growth->frontier[i], at = u * width + lane;
            VECTOR gain = LOAD(&growth->gain[at]) * open * (float)!growth->used[u];
            VECTOR value = IF_ABOVE(gain, SPLAT(0), gain + LOAD(&growth->promise[at]), SPLAT(0));
            where = IF_ABOVE(value, most, SPLAT((float)u), where);
            most = MAX(most, value);
        }
        float values[WIDTH], places[WIDTH];
        size_t winner = 0;
        STORE(values, most);
        STORE(places, where);
        for (size_t i = 1; i < WIDTH; i++)
            winner = values[i] > values[winner] ? i : winner;
        if (values[winner] > best) {
            best = values[winner];
            *next = (struct pair_at){(uint32_t)(lane + winner), (uint32_t)places[winner]};
        }
    }
    return best;
}

#undef SHAPES
#undef ADVANCE
#undef IF_ABOVE
