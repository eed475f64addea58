// Checks a feature query, and lays its faces and adjacencies out in the lanes of the kernels.
#include "worker/match/feature/feature_query.h"

#include <assert.h>

// Each link must have its counterpart at the other face, with the same convexity.
static bool links_are_mutual(const struct graph *graph)
{
    for (uint32_t q = 0; q < graph->face_count; q++) {
        struct link_list links = graph_links_of(graph, q);
        EACH_IN (link, links.items, links.count) {
            if (!graph_has_edge(graph, link_face(*link), q, link_convexity(*link)))
                return false;
        }
    }
    return true;
}

// The paper compares every term. akin compares only the kinds of process data that the query has,
// since the others would give any two faces without such data most of their weight.
static void choose_terms(const struct query *query, bool compared[WEIGHT_COUNT])
{
    for (size_t term = 0; term < WEIGHT_COUNT; term++)
        compared[term] = query->method == METHOD_PAPER;
    compared[WEIGHT_SHAPE] = true;

    EACH_IN (face, query->probe.faces, query->probe.face_count) {
        if (face->roughness > 0)
            compared[WEIGHT_ROUGHNESS] = true;
        if (face->fit)
            compared[WEIGHT_FIT] = true;
        if (face->tolerance_count > 0)
            compared[WEIGHT_FORM] = true;
    }
}

// Scales the user's weights of the terms that are compared so that they add up to 1. If the user
// gave those no weight at all, shape alone counts.
static void choose_term_weights(const struct query *query, float term_weights[WEIGHT_COUNT])
{
    bool compared[WEIGHT_COUNT];
    choose_terms(query, compared);

    double sum = 0;
    for (size_t term = 0; term < WEIGHT_COUNT; term++) {
        term_weights[term] = 0;
        if (compared[term])
            sum += query->weights[term];
    }

    if (sum > 0) {
        for (size_t term = 0; term < WEIGHT_COUNT; term++) {
            if (compared[term])
                term_weights[term] = (float)(query->weights[term] / sum);
        }
    } else {
        term_weights[WEIGHT_SHAPE] = 1;
    }
}

static void fill_face_lane(const struct feature_query *query, const struct graph_face *face,
                           struct face_lanes *lanes, size_t lane)
{
    for (size_t f = 0; f < FACTOR_COUNT; f++)
        lanes->factors[f][lane] = face->factors[f];

    for (size_t face_class = 0; face_class < FACE_CLASS_COUNT; face_class++) {
        struct graph_face other = {
            .type = (uint8_t)face_class_type(face_class),
            .face_class = (uint8_t)face_class,
        };
        if (faces_may_pair(query, face, &other))
            lanes->scale[face_class][lane] = query->term_weights[WEIGHT_SHAPE];
    }
}

static struct query_faces lay_out_faces(struct arena *arena, const struct feature_query *query)
{
    const size_t width = query->width;
    struct query_faces faces = {
        .lanes = ARENA_ARRAY(arena, struct face_lanes, width / FACE_LANES),
        .inverse_degrees = ARENA_ARRAY(arena, float, width),
        .neighbours = ARENA_ARRAY(arena, float, (width * CONVEXITY_COUNT * width)),
    };

    for (uint32_t q = 0; q < query->face_count; q++) {
        const struct graph_face *face = &graph_faces(query->graph)[q];
        fill_face_lane(query, face, &faces.lanes[q / FACE_LANES], q % FACE_LANES);

        struct link_list links = graph_links_of(query->graph, q);
        if (links.count > 0)
            faces.inverse_degrees[q] = 1 / (float)links.count;
        EACH_IN (link, links.items, links.count) {
            size_t row = (size_t)q * CONVEXITY_COUNT + link_convexity(*link);
            faces.neighbours[row * width + link_face(*link)] = 1;
        }
    }
    return faces;
}

// Puts face q at one end of an adjacency. Only akin's method uses these lanes, so only faces of the
// same class can match.
static void fill_end_lane(const struct feature_query *query, uint32_t q, struct end_lanes *lanes,
                          size_t lane)
{
    const struct graph_face *face = &graph_faces(query->graph)[q];
    lanes->face[lane] = q;
    for (size_t f = 0; f < FACTOR_COUNT; f++) {
        lanes->factors[f][lane] = face->factors[f];
        lanes->inverses[f][lane] = 1 / face->factors[f];
    }

    for (size_t face_class = 0; face_class < FACE_CLASS_COUNT; face_class++)
        lanes->offset[face_class][lane] = NO_MATCH;

    float shape_weight = query->term_weights[WEIGHT_SHAPE];
    float inverse_degree = query->faces.inverse_degrees[q];
    lanes->scale[face->face_class][lane] = shape_weight * inverse_degree;
    lanes->offset[face->face_class][lane] = (1 - shape_weight) * inverse_degree;
}

// Puts the adjacency that this link of face q stands for into the next free lane.
static void add_edge_lane(const struct feature_query *query, uint32_t q, uint32_t link,
                          struct edge_lanes *lanes)
{
    assert(lanes->count < EDGE_LANES);
    size_t lane = lanes->count;
    lanes->count++;

    fill_end_lane(query, q, &lanes->ends[0], lane);
    fill_end_lane(query, link_face(link), &lanes->ends[1], lane);
    for (uint32_t convexity = 0; convexity < CONVEXITY_COUNT; convexity++)
        lanes->penalty[convexity][lane] = convexity == link_convexity(link) ? 0 : NO_MATCH;
}

// The index, among all the graph's links, of the link between two faces that are known to touch.
static uint32_t find_link(const struct graph *graph, uint32_t from, uint32_t to)
{
    uint32_t index = graph_faces(graph)[from].first_link;
    while (link_face(graph_links(graph)[index]) != to)
        index++;
    return index;
}

// Numbers the adjacencies. Each has its face of lower index at end 0.
static struct query_edges lay_out_edges(struct arena *arena, const struct feature_query *query)
{
    const struct graph *graph = query->graph;
    const struct graph_face *faces = graph_faces(graph);
    size_t edge_count = graph->link_count / EDGE_ENDS;
    size_t set_count = (edge_count + EDGE_LANES - 1) / EDGE_LANES;
    struct query_edges edges = {
        .lanes = kernel_array_new(arena, set_count, sizeof(struct edge_lanes)),
        .set_count = set_count,
        .of_link = ARENA_ARRAY(arena, struct edge_end, graph->link_count),
    };

    uint32_t edge = 0;
    for (uint32_t q = 0; q < graph->face_count; q++) {
        for (uint32_t l = faces[q].first_link; l < faces[q + 1].first_link; l++) {
            uint32_t link = graph_links(graph)[l];
            if (link_face(link) < q)
                continue;

            uint32_t back = find_link(graph, link_face(link), q);
            edges.of_link[l] = (struct edge_end){.edge = edge, .end = 0};
            edges.of_link[back] = (struct edge_end){.edge = edge, .end = 1};
            add_edge_lane(query, q, link, &edges.lanes[edge / EDGE_LANES]);
            edge++;
        }
    }
    assert(edge == edge_count);
    return edges;
}

static struct query_components find_components(struct arena *arena, const struct graph *graph)
{
    uint32_t *partition = partition_new(arena, graph->face_count);
    for (uint32_t q = 0; q < graph->face_count; q++) {
        struct link_list links = graph_links_of(graph, q);
        EACH_IN (link, links.items, links.count)
            partition_join(partition, q, link_face(*link));
    }

    struct query_components components = {
        .of_face = ARENA_ARRAY(arena, uint32_t, graph->face_count),
    };
    for (uint32_t q = 0; q < graph->face_count; q++) {
        components.of_face[q] = partition_find(partition, q);
        if (components.of_face[q] == q)
            components.count++;
        if (graph_degree(graph, q) == 0)
            components.lone_faces++;
    }
    return components;
}

enum status feature_query_new(struct arena *arena, const struct query *query,
                              const struct kernels *kernels, const struct feature_query **prepared,
                              struct error *error)
{
    TRY(part_check(&query->probe, true, error));
    if (query->probe.face_count == 0)
        return FAIL(error, STATUS_INVALID, "a query needs a face");

    struct buffer built = {0};
    graph_build(&query->probe, &built);
    const struct graph *graph = (const struct graph *)buffer_finish(&built, arena).data;
    if (!links_are_mutual(graph))
        return FAIL(error, STATUS_INVALID, "malformed query: an adjacency holds one way only");

    struct feature_query *made = ARENA_NEW(arena, struct feature_query);
    *made = (struct feature_query){
        .kernels = kernels,
        .graph = graph,
        .face_count = graph->face_count,
        .width = ((size_t)graph->face_count + FACE_LANES - 1) / FACE_LANES * FACE_LANES,
        .paper = query->method == METHOD_PAPER,
        .any_size = query->any_size,
        .every_place = query->every_place,
    };
    choose_term_weights(query, made->term_weights);

    struct face_bound_options options = {
        .shape_weight = made->term_weights[WEIGHT_SHAPE],
        .ignores_convexity = made->paper,
        .ignores_size = made->any_size,
    };
    made->face_bound = face_bound_new(arena, graph, kernels, options);
    made->faces = lay_out_faces(arena, made);
    made->edges = lay_out_edges(arena, made);
    made->components = find_components(arena, graph);

    *prepared = made;
    return STATUS_OK;
}
