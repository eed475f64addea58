// Faces are sorted by one measure after another, and each measure only parts the faces that those
// before it have left tied. The first measures are a face's own: its area, its perimeter, its type,
// and its distance from the middle of the part.
//
// Faces that are still tied, such as the holes of a bolt circle, are sorted by their places along
// three axes that the part itself gives. Each axis points from the middle to an anchor, a face that
// is tied with as few others as possible.
//
//     +-----------------+
//     |  o           o  |     The four holes are equal. The slot is the only one of its kind, so
//     |        +-----> []     it anchors the first axis, which parts the left holes from the right.
//     |  o           o  |     The part is symmetrical about that axis, so either of the long sides
//     +-----------------+     may anchor the second.
//
// This is the individualisation and refinement by which graphs are labelled canonically (McKay and
// Piperno, 2014), with places for colours, and without its search over the choices.
#include "worker/analyze/features/face_order.h"

#include "worker/analyze/features/thresholds.h"

#include <assert.h>
#include <float.h>
#include <stdlib.h>

// An order of the numbers from 0 to count - 1, in which neighbours may still be tied.
struct order {
    struct keyed *items;
    bool *is_tied; // by place: with the item before it
    size_t count;
    double *measures; // by number; the caller fills them before each refinement
};

// Up to three axes at right angles, about the middle of the part. A turned part has only one, since
// the centres of all its faces lie on a line.
struct anchor_axes {
    struct vec middle;
    struct vec axes[3];
    size_t count;
};

static struct order order_new(struct arena *arena, size_t count)
{
    struct order order = {.items = ARENA_ARRAY(arena, struct keyed, count),
                          .is_tied = ARENA_ARRAY(arena, bool, count),
                          .count = count,
                          .measures = ARENA_ARRAY(arena, double, count)};
    for (uint32_t i = 0; i < count; i++) {
        order.items[i].id = i;
        order.is_tied[i] = i > 0;
    }
    return order;
}

// The place after the last item that is tied with the one at `start`.
static size_t end_of_tie(const struct order *order, size_t start)
{
    size_t end = start + 1;
    while (end < order->count && order->is_tied[end])
        end++;
    return end;
}

// Sorts each run of tied items by their measures, ascending. Neighbours stay tied if their measures
// are within the tolerance. Rounding the measures instead would part two equal ones whenever they
// fell on either side of a step.
static void refine(struct order *order, double tolerance)
{
    EACH_IN (item, order->items, order->count)
        item->key = order->measures[item->id];

    size_t start = 0;
    while (start < order->count) {
        size_t end = end_of_tie(order, start);
        keyed_sort(order->items + start, end - start);
        for (size_t i = start + 1; i < end; i++)
            order->is_tied[i] = order->items[i].key - order->items[i - 1].key <= tolerance;
        start = end;
    }
}

static double length_tolerance(const struct part *part)
{
    return TIE_TOLERANCE * sqrt(part->area);
}

// ---- Faces

static struct vec middle_of(const struct part *part)
{
    struct vec middle = {0};
    if (part->area > 0)
        EACH_IN (face, part->faces, part->face_count)
            middle = vec_step(middle, vec_from(face->centre), face->area / part->area);
    return middle;
}

// The measure that puts larger sizes first, and makes a tolerance a share of the size.
static double larger_first(double size)
{
    return -log(fmax(size, DBL_MIN));
}

static void refine_by_own_measures(struct order *order, const struct part *part, struct vec middle)
{
    const struct face *faces = part->faces;

    for (size_t i = 0; i < order->count; i++)
        order->measures[i] = larger_first(faces[i].area);
    refine(order, TIE_TOLERANCE);

    for (size_t i = 0; i < order->count; i++)
        order->measures[i] = larger_first(faces[i].perimeter);
    refine(order, TIE_TOLERANCE);

    for (size_t i = 0; i < order->count; i++)
        order->measures[i] = faces[i].type * CONVEXITY_COUNT + faces[i].convexity;
    refine(order, 0);

    for (size_t i = 0; i < order->count; i++)
        order->measures[i] = vec_distance(vec_from(faces[i].centre), middle);
    refine(order, length_tolerance(part));
}

// The way from the middle to a face's centre, without its share along the axes so far.
static struct vec offset_from_axes(const struct anchor_axes *anchors, const struct face *face)
{
    struct vec offset = vec_sub(vec_from(face->centre), anchors->middle);
    EACH_IN (axis, anchors->axes, anchors->count)
        offset = vec_across(offset, *axis);
    return offset;
}

// The first face of the shortest tie that lies well off the axes so far; or NULL if none does.
static const struct face *choose_anchor(const struct order *order, const struct part *part,
                                        const struct anchor_axes *anchors)
{
    const struct face *anchor = NULL;
    size_t shortest = SIZE_MAX;

    size_t start = 0;
    while (start < order->count) {
        size_t end = end_of_tie(order, start);
        const struct face *face = &part->faces[order->items[start].id];
        double offset = vec_length(offset_from_axes(anchors, face));
        if (end - start < shortest && offset > ANCHOR_MIN_OFFSET * sqrt(part->area)) {
            anchor = face;
            shortest = end - start;
        }
        start = end;
    }
    return anchor;
}

static struct order order_faces(struct arena *arena, const struct part *part,
                                struct anchor_axes *anchors)
{
    struct order order = order_new(arena, part->face_count);
    *anchors = (struct anchor_axes){.middle = middle_of(part)};
    refine_by_own_measures(&order, part, anchors->middle);

    while (anchors->count < COUNT_OF(anchors->axes)) {
        const struct face *anchor = choose_anchor(&order, part, anchors);
        if (!anchor)
            break;

        struct vec axis = vec_unit(offset_from_axes(anchors, anchor));
        anchors->axes[anchors->count++] = axis;

        // The anchor comes first among the faces that it was tied with.
        for (size_t i = 0; i < order.count; i++)
            order.measures[i] = -vec_dot(vec_from(part->faces[i].centre), axis);
        refine(&order, length_tolerance(part));
    }
    return order;
}

static int by_face_id(const void *a, const void *b)
{
    const struct neighbour *first = a;
    const struct neighbour *second = b;
    if (first->face == second->face)
        return 0;
    return first->face < second->face ? -1 : 1;
}

// A face's record, with the new ids of itself and of its neighbours.
static struct face renumbered_face(struct arena *arena, const struct part *part, size_t index,
                                   const uint32_t *ranks)
{
    struct face face = part->faces[index];
    face.id = ranks[index] + 1;
    face.neighbours = ARENA_ARRAY(arena, struct neighbour, face.neighbour_count);

    for (size_t i = 0; i < face.neighbour_count; i++) {
        struct neighbour neighbour = part->faces[index].neighbours[i];
        neighbour.face = ranks[part_face(part, neighbour.face) - part->faces] + 1;
        face.neighbours[i] = neighbour;
    }
    qsort(face.neighbours, face.neighbour_count, sizeof *face.neighbours, by_face_id);
    return face;
}

// ---- Edges

// The edge between the faces' new indices, with the earlier face first. An edge runs with its first
// face on the left, so it is turned round if its faces change places.
static struct brep_edge renumbered_edge(struct arena *arena, const struct brep_edge *edge,
                                        const uint32_t *ranks)
{
    struct brep_edge made = *edge;
    bool is_reversed = ranks[edge->faces[0]] > ranks[edge->faces[1]];

    for (size_t side = 0; side < 2; side++) {
        size_t from = is_reversed ? 1 - side : side;
        made.faces[side] = ranks[edge->faces[from]];
        made.vertices[side] = edge->vertices[from];
        made.normals[side] = edge->normals[from];
    }

    if (is_reversed) {
        made.points = ARENA_ARRAY(arena, struct vec, edge->point_count);
        for (size_t i = 0; i < edge->point_count; i++)
            made.points[i] = edge->points[edge->point_count - 1 - i];
    }
    return made;
}

// Edges go by their faces. Those between the same two faces go by their lengths, and then by where
// they start.
static struct order order_edges(struct arena *arena, const struct part *part,
                                const struct brep_edge *edges, size_t count,
                                const struct anchor_axes *anchors)
{
    struct order order = order_new(arena, count);

    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < count; i++)
            order.measures[i] = edges[i].faces[side];
        refine(&order, 0);
    }

    for (size_t i = 0; i < count; i++)
        order.measures[i] = larger_first(edges[i].length);
    refine(&order, TIE_TOLERANCE);

    EACH_IN (axis, anchors->axes, anchors->count) {
        for (size_t i = 0; i < count; i++)
            order.measures[i] = vec_dot(edges[i].points[0], *axis);
        refine(&order, length_tolerance(part));
    }
    return order;
}

static struct brep_edge *sorted_edges(struct arena *arena, const struct brep *brep,
                                      const uint32_t *ranks, const struct anchor_axes *anchors)
{
    struct brep_edge *edges = ARENA_ARRAY(arena, struct brep_edge, brep->edge_count);
    for (size_t i = 0; i < brep->edge_count; i++)
        edges[i] = renumbered_edge(arena, &brep->edges[i], ranks);

    struct order order = order_edges(arena, brep->part, edges, brep->edge_count, anchors);
    struct brep_edge *sorted = ARENA_ARRAY(arena, struct brep_edge, brep->edge_count);
    for (size_t i = 0; i < brep->edge_count; i++)
        sorted[i] = edges[order.items[i].id];
    return sorted;
}

struct sorted_brep sort_by_geometry(struct arena *arena, const struct brep *brep)
{
    assert(brep->face_count == brep->part->face_count);
    struct anchor_axes anchors;
    struct order order = order_faces(arena, brep->part, &anchors);

    uint32_t *ranks = ARENA_ARRAY(arena, uint32_t, brep->face_count);
    uint32_t *origins = ARENA_ARRAY(arena, uint32_t, brep->face_count);
    for (uint32_t rank = 0; rank < brep->face_count; rank++) {
        origins[rank] = order.items[rank].id;
        ranks[origins[rank]] = rank;
    }

    struct part *part = arena_copy(arena, brep->part, sizeof *part);
    part->faces = ARENA_ARRAY(arena, struct face, brep->face_count);
    struct brep copy = {.part = part,
                        .faces = ARENA_ARRAY(arena, struct brep_face, brep->face_count),
                        .edges = sorted_edges(arena, brep, ranks, &anchors),
                        .face_count = brep->face_count,
                        .edge_count = brep->edge_count,
                        .vertex_count = brep->vertex_count};
    for (size_t rank = 0; rank < brep->face_count; rank++) {
        part->faces[rank] = renumbered_face(arena, brep->part, origins[rank], ranks);
        copy.faces[rank] = brep->faces[origins[rank]];
        copy.faces[rank].edges = (struct ids){0};
    }

    // The faces' lists of edges, the loops and the surface groups follow from the new order.
    brep_finish(arena, &copy);
    return (struct sorted_brep){.brep = copy, .ranks = ranks, .origins = origins};
}
