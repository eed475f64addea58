#include "worker/analyze/box.h"

#include <assert.h>

// Each face is compared with every direction so far, so their number is capped. A faceted part
// would otherwise take quadratic time.
enum { MOST_DIRECTIONS = 256 };

// Every pair among this many leading directions is tried as a frame. More would find frames that
// many small faces follow, at a cost that grows with the square.
enum { FRAME_CANDIDATES = 12 };

// The share by which a frame must beat the best so far, so that rounding does not break a tie.
static const double BETTER_FRAME_MARGIN = 1e-6;

struct direction {
    struct vec along;
    double area; // of the faces that follow it
};

struct directions {
    struct direction items[MOST_DIRECTIONS + 3]; // with room for the principal axes
    size_t count;
};

// The normals of the planes and the axes of the round faces, with those of most area first.
static struct directions face_directions(const struct brep *brep)
{
    struct directions found = {0};
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->type == FACE_SPHERE || !face_type_is_analytic(surface->type))
            continue;

        size_t same = 0;
        while (same < found.count && !directions_parallel(found.items[same].along, surface->axis))
            same++;
        if (same == found.count && found.count < MOST_DIRECTIONS)
            found.items[found.count++].along = surface->axis;
        if (same < found.count)
            found.items[same].area += brep->part->faces[face].area;
    }

    struct keyed order[MOST_DIRECTIONS];
    for (uint32_t i = 0; i < found.count; i++)
        order[i] = (struct keyed){.key = -found.items[i].area, .id = i};
    keyed_sort(order, found.count);
    struct directions sorted = {0};
    EACH_IN (item, order, found.count)
        sorted.items[sorted.count++] = found.items[item->id];
    return sorted;
}

// The principal axes of the whole surface of some faces, widest first.
static struct frame principal_axes(struct arena *arena, const struct brep *brep, struct ids faces)
{
    struct vec centre = brep_centre(brep, faces);
    size_t count = 0;
    EACH_ID (face, faces)
        count += brep->faces[face].triangle_count;

    // The spread is a sum of squares, so the root of a triangle's area weights it by that area.
    struct vec *offsets = ARENA_ARRAY(arena, struct vec, count);
    struct vec *next = offsets;
    EACH_ID (face, faces) {
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count) {
            double weight = sqrt(vec_length(triangle_area(triangle)));
            *next++ = vec_scale(vec_sub(triangle_centre(triangle), centre), weight);
        }
    }
    return frame_of_spread(offsets, count);
}

// The area of the faces that follow any of a frame's axes.
static double area_following(const struct frame *frame, const struct directions *directions)
{
    double area = 0;
    EACH_IN (direction, directions->items, directions->count)
        EACH_IN (axis, frame->axes, COUNT_OF(frame->axes))
            if (directions_parallel(*axis, direction->along))
                area += direction->area;
    return area;
}

// The frame that most area follows. The principal axes come last and count for no area. They decide
// only what the faces leave open: the turn about a shaft's axis, or the whole frame of a free-form
// part.
static struct frame choose_frame(const struct brep *brep, const struct frame *principal)
{
    struct directions directions = face_directions(brep);
    EACH_IN (axis, principal->axes, COUNT_OF(principal->axes))
        directions.items[directions.count++].along = *axis;

    const struct direction *items = directions.items;
    struct frame best = frame_along(items[0].along, items[directions.count - 1].along);
    double area_to_beat = items[0].area * (1 + BETTER_FRAME_MARGIN);

    size_t candidates = directions.count < FRAME_CANDIDATES ? directions.count : FRAME_CANDIDATES;
    for (size_t i = 0; i < candidates; i++) {
        for (size_t j = i + 1; j < candidates; j++) {
            if (!directions_square(items[i].along, items[j].along))
                continue;
            struct frame frame = frame_along(items[i].along, items[j].along);
            double area = area_following(&frame, &directions);
            if (area > area_to_beat) {
                best = frame;
                area_to_beat = area * (1 + BETTER_FRAME_MARGIN);
            }
        }
    }
    return best;
}

struct box box_of_tables(const struct brep *brep)
{
    assert(brep->face_count == brep->part->face_count);
    struct arena arena = {0};
    struct ids faces = {0};
    for (uint32_t face = 0; face < brep->face_count; face++)
        ids_add(&arena, &faces, face);

    struct frame principal = principal_axes(&arena, brep, faces);
    struct box box = {.frame = choose_frame(brep, &principal)};
    for (size_t axis = 0; axis < 3; axis++)
        box.spans[axis] = brep_span(brep, faces, box.frame.axes[axis]);
    arena_clear(&arena);
    return box;
}

void box_store(const struct box *box, struct part *part)
{
    struct keyed order[3];
    for (uint32_t axis = 0; axis < 3; axis++)
        order[axis] = (struct keyed){.key = -span_length(box->spans[axis]), .id = axis};
    keyed_sort(order, 3);

    for (size_t i = 0; i < 3; i++) {
        part->size[i] = span_length(box->spans[order[i].id]);
        vec_store(box->frame.axes[order[i].id], &part->axes[3 * i]);
    }
}
