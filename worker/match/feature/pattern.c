#include "worker/match/feature/state.h"

#include <math.h>

// akin compares only the kinds of process data that the query has; the others would give any two
// bare faces most of their weight.
static void choose_weights(struct pattern *pattern, const struct query *query)
{
    bool has[WEIGHT_COUNT] = {true, pattern->paper, pattern->paper, pattern->paper};
    for (size_t q = 0; q < query->probe.face_count; q++) {
        has[WEIGHT_ROUGHNESS] |= query->probe.faces[q].roughness > 0;
        has[WEIGHT_FIT] |= query->probe.faces[q].fit != NULL;
        has[WEIGHT_FORM] |= query->probe.faces[q].tolerance_count > 0;
    }
    double sum = 0;
    for (size_t i = 0; i < WEIGHT_COUNT; i++)
        sum += has[i] ? query->weights[i] : 0;
    for (size_t i = 0; i < WEIGHT_COUNT; i++)
        pattern->weights[i] =
            sum > 0 ? (has[i] ? (float)(query->weights[i] / sum) : 0) : (float)(i == WEIGHT_SHAPE);
}

static void add_edge(struct pattern *pattern, uint32_t q, uint32_t link)
{
    pattern->lane_sets +=
        !pattern->lane_sets || pattern->lanes[pattern->lane_sets - 1].count == EDGE_LANES;
    struct edge_lanes *lanes = &pattern->lanes[pattern->lane_sets - 1];
    uint32_t lane = lanes->count++;
    float shape = pattern->weights[WEIGHT_SHAPE];
    for (size_t end = 0; end < 2; end++) {
        uint32_t index = end ? link_face(link) : q;
        const struct graph_face *face = &graph_faces(pattern->graph)[index];
        float share = 1 / (float)degree_of(pattern->graph, index);
        lanes->ends[end].face[lane] = index;
        for (size_t v = 0; v < 3; v++) {
            lanes->ends[end].values[v][lane] = face->values[v];
            lanes->ends[end].inverses[v][lane] = 1 / face->values[v];
        }
        for (size_t class = 0; class < CLASS_COUNT; class ++)
            lanes->ends[end].offset[class][lane] =
                class == face->class ? (1 - shape) * share : NEVER;
        lanes->ends[end].scale[face->class][lane] = shape * share;
    }
    for (uint32_t convexity = 0; convexity < CONVEXITY_COUNT; convexity++)
        lanes->penalty[convexity][lane] = convexity == link_convexity(link) ? 0 : NEVER;
}

static enum status read_edges(struct arena *arena, struct pattern *pattern, struct error *error)
{
    const struct graph *graph = pattern->graph;
    uint32_t edges = 0;
    pattern->lanes = lined_up(arena, (graph->link_count / EDGE_LANES + 1) * sizeof *pattern->lanes);
    pattern->lane_of = ARENA_ARRAY(arena, uint32_t, graph->link_count);
    pattern->piece = ARENA_ARRAY(arena, uint32_t, graph->face_count);
    pattern->piece_count = graph->face_count;
    for (uint32_t q = 0; q < graph->face_count; q++) {
        pattern->piece[q] = q;
        pattern->lone_count += degree_of(graph, q) == 0;
    }
    for (uint32_t q = 0; q < graph->face_count; q++)
        for (uint32_t l = graph_faces(graph)[q].first_link;
             l < graph_faces(graph)[q + 1].first_link; l++) {
            uint32_t link = graph_links(graph)[l], a = pattern->piece[q],
                     b = pattern->piece[link_face(link)];
            if (graph_edge(graph, link_face(link), q) != (int)link_convexity(link))
                return FAIL(error, STATUS_INVALID,
                            "malformed query: an adjacency holds one way only");
            if (q < link_face(link)) {
                uint32_t back = graph_faces(graph)[link_face(link)].first_link;
                while (link_face(graph_links(graph)[back]) != q)
                    back++;
                pattern->lane_of[l] = 2 * edges++;
                pattern->lane_of[back] = pattern->lane_of[l] + 1;
                add_edge(pattern, q, link);
            }
            pattern->piece_count -= a != b;
            for (uint32_t r = 0; r < graph->face_count && a != b; r++)
                if (pattern->piece[r] == (a > b ? a : b))
                    pattern->piece[r] = a < b ? a : b;
        }
    return STATUS_OK;
}

static void read_faces(struct arena *arena, struct pattern *pattern)
{
    const struct graph *graph = pattern->graph;
    size_t width = pattern->width =
        ((size_t)graph->face_count + FACE_LANES - 1) / FACE_LANES * FACE_LANES;
    pattern->faces = ARENA_ARRAY(arena, struct face_lanes, width / FACE_LANES);
    pattern->shares = ARENA_ARRAY(arena, float, width);
    pattern->touches = ARENA_ARRAY(arena, float, (width * CONVEXITY_COUNT * width));
    for (uint32_t q = 0; q < graph->face_count; q++) {
        const struct graph_face *face = &graph_faces(graph)[q];
        struct face_lanes *lanes = &pattern->faces[q / FACE_LANES];
        for (size_t v = 0; v < 3; v++)
            lanes->values[v][q % FACE_LANES] = face->values[v];
        for (size_t class = 0; class < CLASS_COUNT; class ++)
            if (pattern->paper ? class / CONVEXITY_COUNT == face->type : class == face->class)
                lanes->scale[class][q % FACE_LANES] = pattern->weights[WEIGHT_SHAPE];
        for (uint32_t l = face->first_link; l < face[1].first_link; l++) {
            uint32_t link = graph_links(graph)[l];
            pattern->shares[q] = 1 / (float)degree_of(graph, q);
            pattern->touches[((size_t)q * CONVEXITY_COUNT + link_convexity(link)) * width +
                             link_face(link)] = 1;
        }
    }
}

enum status pattern_new(struct arena *arena, const struct query *query,
                        const struct kernels *kernels, const struct pattern **made,
                        struct error *error)
{
    TRY(part_check(&query->probe, true, error));
    if (query->probe.face_count == 0)
        return FAIL(error, STATUS_INVALID, "a query needs a face");
    struct pattern *pattern = ARENA_NEW(arena, struct pattern);
    struct buffer graph = {0};
    graph_build(&query->probe, &graph);
    pattern->graph = (const struct graph *)buffer_finish(&graph, arena).data;
    pattern->kernels = kernels;
    pattern->paper = query->method == METHOD_PAPER;
    pattern->any_size = query->any_size;
    pattern->every_place = query->every_place;
    pattern->mask = (pattern->paper ? CODE_WITHOUT_CONVEXITY : UINT64_MAX) &
                    (query->any_size ? CODE_WITHOUT_SIZE : UINT64_MAX);
    choose_weights(pattern, query);
    read_faces(arena, pattern);

    pattern->codes = ARENA_ARRAY(arena, uint64_t, pattern->graph->face_count + CODE_LANES);
    for (size_t q = 0; q < pattern->graph->face_count; q++)
        pattern->codes[q] = graph_code(&graph_faces(pattern->graph)[q]) & pattern->mask;
    // The shape term is exp(-distance), and rounding can add a step to each of its three factors.
    double shape = pattern->weights[WEIGHT_SHAPE], term = 1, step = exp(-1.0 / CODE_STEPS);
    for (size_t distance = 0; distance <= MOST_DISTANCE; distance++) {
        term *= distance > CODE_SLACK ? step : 1;
        pattern->bound_at[distance] = (float)(shape * term + 1 - shape);
    }
    *made = pattern;
    return read_edges(arena, pattern, error);
}

float pattern_bound(const struct pattern *pattern, const uint64_t *codes, size_t count)
{
    const float margin = 1e-4F;
    float sum = 0;
    size_t m = pattern->graph->face_count;
    for (size_t first = 0; first < m && count; first += CODE_LANES) {
        uint64_t distances[CODE_LANES];
        pattern->kernels->nearest(&pattern->codes[first], codes, count, pattern->mask, distances);
        for (size_t lane = 0; lane < CODE_LANES && first + lane < m; lane++)
            sum += pattern->bound_at[distances[lane]];
    }
    return sum / (float)m + margin;
}
