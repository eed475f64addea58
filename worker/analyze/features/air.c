// Each question is put as a convex volume, which the part's triangles either enter or miss.
#include "worker/analyze/features/air.h"

static bool is_curved_analytic(const struct surface *surface)
{
    return surface->type != FACE_PLANE && face_type_is_analytic(surface->type);
}

// Whether a round surface has no one normal for the point, since that is on its axis.
static bool is_on_axis(const struct surface *surface, struct vec point)
{
    return surface->type != FACE_SPHERE && vec_length(surface_radial(surface, point)) <= SAME_PLACE;
}

// Pieces of one plane give one side between them, since a volume has room for only so many.
static void bound_by_plane(const struct surface *plane, struct volume *volume)
{
    EACH_IN (side, volume->sides, volume->count)
        if (vec_distance(side->normal, plane->axis) < SAME_DIRECTION &&
            fabs(vec_dot(plane->origin, side->normal) - side->offset) < SAME_PLACE)
            return;
    volume_bound(volume, plane->axis, vec_dot(plane->origin, plane->axis));
}

// A curved face gives a tangent plane at each mesh point whose normal is well away from those of
// its tangents so far.
static void bound_by_tangents(const struct brep_face *face, struct volume *volume)
{
    const struct surface *surface = &face->surface;
    double radius = surface->type == FACE_TORUS ? surface->tube : surface->radius;
    size_t first_tangent = volume->count;

    EACH_IN (point, face->points, face->point_count) {
        if (is_on_axis(surface, *point))
            continue;

        struct vec normal;
        surface_foot(surface, *point, &normal);

        bool is_new = true;
        for (size_t i = first_tangent; i < volume->count && is_new; i++)
            is_new = vec_dot(volume->sides[i].normal, normal) < TANGENT_SPACING_COSINE;
        if (is_new)
            volume_bound(volume, normal, vec_dot(*point, normal) + TANGENT_INSET * radius);
    }
}

void bound_by_face(const struct brep *brep, uint32_t face, struct volume *volume)
{
    const struct surface *surface = brep_surface(brep, face);
    if (surface->type == FACE_PLANE)
        bound_by_plane(surface, volume);
    else if (is_curved_analytic(surface))
        bound_by_tangents(&brep->faces[face], volume);
}

// A point that stands for a curved face: its centre. A face that runs all the way round has its
// centre on the axis and is alike on every side, so then it is a point of its mesh.
static struct vec point_for(const struct brep *brep, uint32_t index)
{
    const struct brep_face *face = &brep->faces[index];
    if (is_on_axis(&face->surface, face_centre(brep, index)))
        EACH_IN (point, face->points, face->point_count)
            if (!is_on_axis(&face->surface, *point))
                return *point;
    return face_centre(brep, index);
}

bool walls_hide(const struct brep *brep, struct ids walls, struct ids others)
{
    EACH_ID (wall, walls) {
        const struct surface *surface = brep_surface(brep, wall);
        if (!face_type_is_analytic(surface->type))
            continue;

        // A curved wall is judged by one tangent plane.
        struct vec point = surface->origin;
        struct vec normal = surface->axis;
        if (surface->type != FACE_PLANE)
            point = surface_foot(surface, point_for(brep, wall), &normal);

        if (brep_span(brep, others, normal).low < vec_dot(point, normal) - HIDDEN_MIN_DEPTH)
            return true;
    }
    return false;
}

static struct span widened(struct span span, double margin)
{
    return (struct span){.low = span.low - margin, .high = span.high + margin};
}

bool is_clear_to_stock(const struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    struct volume air = {.count = 0};

    for (size_t i = 0; i < 3; i++)
        volume_confine(&air, brep->frame.axes[i], widened(recognition->stock[i], STOCK_OVERSHOOT));
    EACH_ID (face, faces)
        bound_by_face(brep, face, &air);
    return triangle_tree_misses(recognition->body, &air);
}

bool is_clear_within_reach(const struct recognition *recognition, struct ids faces,
                           const struct frame *frame)
{
    const struct brep *brep = recognition->brep;
    struct volume air = {.count = 0};

    EACH_ID (face, faces)
        bound_by_face(brep, face, &air);
    EACH_IN (axis, frame->axes, 3) {
        struct span reach = brep_span(brep, faces, *axis);
        bool has_thickness = span_length(reach) > AIR_FILM;
        volume_confine(&air, *axis, has_thickness ? reach : widened(reach, AIR_FILM));
    }
    return triangle_tree_misses(recognition->body, &air);
}

// A point a little way into the air in front of a face. It is over the largest triangle, because
// the centre of a face need not lie on it.
static struct vec viewpoint_of(const struct brep *brep, uint32_t index)
{
    const struct brep_face *face = &brep->faces[index];
    if (!face->triangle_count)
        return face_centre(brep, index);

    const struct triangle *largest = face->triangles;
    EACH_IN (triangle, face->triangles, face->triangle_count)
        if (is_clearly_more(vec_length(triangle_area(triangle)),
                            vec_length(triangle_area(largest))))
            largest = triangle;
    return vec_step(triangle_centre(largest), vec_unit(triangle_area(largest)),
                    SIGHT_STANDOFF * brep->part->size[0]);
}

// Whether a thin square bar from one point to the other meets no material.
static bool is_line_clear(const struct recognition *recognition, struct vec from, struct vec to)
{
    double half_width = SIGHT_HALF_WIDTH(recognition->brep->part->size[0]);
    struct vec along = vec_unit(vec_sub(to, from));
    struct frame frame = frame_along(along, frame_axis_across(recognition->brep, along));
    struct volume bar = {.count = 0};

    volume_confine(&bar, along,
                   (struct span){.low = vec_dot(from, along), .high = vec_dot(to, along)});
    for (size_t i = 1; i < 3; i++) {
        double middle = vec_dot(from, frame.axes[i]);
        volume_confine(&bar, frame.axes[i],
                       (struct span){.low = middle - half_width, .high = middle + half_width});
    }
    return triangle_tree_misses(recognition->body, &bar);
}

bool is_open_above(const struct recognition *recognition, uint32_t plane)
{
    const struct brep_face *face = &recognition->brep->faces[plane];
    struct vec up = face->surface.axis;
    double length = recognition->brep->part->size[0];

    size_t stride = face->triangle_count / FLOOR_VIEWPOINTS + 1;
    double balance = 0;
    for (size_t i = 0; i < face->triangle_count; i += stride) {
        struct vec from =
            vec_step(triangle_centre(&face->triangles[i]), up, SIGHT_STANDOFF * length);
        double area = vec_length(triangle_area(&face->triangles[i]));
        balance +=
            is_line_clear(recognition, from, vec_step(from, up, 2 * length)) ? area : -area / 2;
    }
    return balance > 0;
}

bool faces_see_each_other(const struct recognition *recognition, struct ids a, struct ids b)
{
    const struct brep *brep = recognition->brep;
    if (a.count > PRISM_MAX_SURFACES || b.count > PRISM_MAX_SURFACES)
        return false;
    if (walls_hide(brep, a, b) || walls_hide(brep, b, a))
        return false;

    EACH_ID (ours, a) {
        struct vec from = viewpoint_of(brep, ours);
        EACH_ID (theirs, b)
            if (!is_line_clear(recognition, from, viewpoint_of(brep, theirs)))
                return false;
    }
    return true;
}
