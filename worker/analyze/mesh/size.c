#include "worker/analyze/mesh/size.h"

#include "worker/analyze/box.h"

// How far the edges of each face reach along a direction.
static struct span *spans_of_edges(struct arena *arena, const struct brep *brep, struct vec up)
{
    struct span *spans = ARENA_ARRAY(arena, struct span, brep->face_count);
    EACH_IN (span, spans, brep->face_count)
        *span = span_empty();
    EACH_IN (edge, brep->edges, brep->edge_count) {
        EACH_IN (point, edge->points, edge->point_count) {
            span_include(&spans[edge->faces[0]], vec_dot(*point, up));
            span_include(&spans[edge->faces[1]], vec_dot(*point, up));
        }
    }
    return spans;
}

// The top of a sphere or a torus lies between the points of its mesh. The face includes it if its
// highest point is on none of its edges.
static void include_tops(const struct brep_face *face, struct span of_edges, struct vec up,
                         struct span *span)
{
    const struct surface *surface = &face->surface;
    double reach = surface->radius;
    if (surface->type == FACE_TORUS)
        reach = surface->radius * vec_length(vec_across(up, surface->axis)) + surface->tube;

    struct span heights = span_empty();
    EACH_IN (point, face->points, face->point_count)
        span_include(&heights, vec_dot(*point, up));
    if (heights.high > of_edges.high + FIT_MARGIN)
        span_include(span, vec_dot(surface->origin, up) + reach);
    if (heights.low < of_edges.low - FIT_MARGIN)
        span_include(span, vec_dot(surface->origin, up) - reach);
}

static void widen_to_tops(const struct brep *brep, struct box *box)
{
    struct arena arena = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        struct vec up = box->frame.axes[axis];
        const struct span *of_edges = spans_of_edges(&arena, brep, up);
        for (uint32_t face = 0; face < brep->face_count; face++) {
            enum face_type type = brep_surface(brep, face)->type;
            if (type == FACE_SPHERE || type == FACE_TORUS)
                include_tops(&brep->faces[face], of_edges[face], up, &box->spans[axis]);
        }
    }
    arena_clear(&arena);
}

void mesh_measure_size(struct brep *brep, bool is_closed)
{
    struct box box = box_of_tables(brep);
    if (is_closed)
        widen_to_tops(brep, &box);
    box_store(&box, brep->part);
}
