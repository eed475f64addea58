#include "worker/analyze/sharp/sharp.h"

#include "worker/analyze/sharp/adjacency.h"
#include "worker/analyze/sharp/outline.h"
#include "worker/analyze/sharp/thresholds.h"

// Whether a triangle of the face lies in this direction from the axis.
static bool covers_direction(const struct brep_face *face, struct vec direction)
{
    const struct surface *surface = &face->surface;
    struct vec sideways = vec_cross(surface->axis, direction);
    EACH_IN (triangle, face->triangles, face->triangle_count) {
        struct span across = span_empty();
        span_include(&across, vec_dot(surface_radial(surface, triangle->a), sideways));
        span_include(&across, vec_dot(surface_radial(surface, triangle->b), sideways));
        span_include(&across, vec_dot(surface_radial(surface, triangle->c), sideways));
        bool is_ahead = vec_dot(surface_radial(surface, triangle_centre(triangle)), direction) > 0;
        if (is_ahead && across.low < 0 && across.high > 0)
            return true;
    }
    return false;
}

// Finds how far a surface of revolution goes round its axis. A face is connected, so it has at most
// one gap, and that is the widest between its points unless a triangle spans it.
static void measure_turn(struct arena *arena, const struct brep_face *face,
                         struct face_geometry *geometry)
{
    struct frame frame = frame_along(face->surface.axis, vec_at(0, 0, 0));
    struct keyed *angles = NULL;
    size_t count = 0;
    EACH_IN (point, face->points, face->point_count) {
        struct vec local = frame_coordinates(&frame, vec_sub(*point, face->surface.origin));
        if (hypot(local.y, local.z) > FIT_MARGIN)
            ARENA_PUSH(arena, angles, count)->key = atan2(local.z, local.y);
    }
    if (count == 0)
        return;
    keyed_sort(angles, count);

    double gap = 0;
    double gap_middle = 0;
    for (size_t i = 0; i < count; i++) {
        double next = i + 1 < count ? angles[i + 1].key : angles[0].key + 2 * M_PI;
        if (next - angles[i].key > gap) {
            gap = next - angles[i].key;
            gap_middle = (next + angles[i].key) / 2;
        }
    }
    struct vec into_gap =
        vec_step(vec_scale(frame.axes[1], cos(gap_middle)), frame.axes[2], sin(gap_middle));
    if (covers_direction(face, into_gap))
        return;
    geometry->gap = (float)gap;
    vec_store_floats(vec_scale(into_gap, -1), geometry->facing);
}

// Sets the axis and the extent along it. Where just one end is closed, the axis points to that end.
static struct span measure_along_axis(const struct outline *outline, struct vec axis,
                                      struct face_geometry *geometry)
{
    struct extent extent = outline_extent(outline, axis);
    if (extent.closed[0] && !extent.closed[1]) {
        axis = vec_scale(axis, -1);
        extent = outline_extent(outline, axis);
    }
    vec_store(axis, geometry->axis);
    geometry->extents[0] = extent;
    return outline_span(outline, axis);
}

// The point of the line through `origin` along the geometry's axis that lies at this height.
static void set_axis_point(struct face_geometry *geometry, struct vec origin, double height)
{
    struct vec axis = vec_from(geometry->axis);
    vec_store(vec_step(origin, axis, height - vec_dot(origin, axis)), geometry->axis_point);
}

static void describe_cylinder(const struct outline *outline, struct face_geometry *geometry)
{
    const struct surface *surface = &outline->face->surface;
    struct span span = measure_along_axis(outline, surface->axis, geometry);
    geometry->radius = surface->radius;
    set_axis_point(geometry, surface->origin,
                   span_length(span) > 0 ? (span.low + span.high) / 2 : 0);
}

// A cone is measured at its wide end. The apex of a slight taper lies far off, and moves a long way
// with the least change of its angle.
static void describe_cone(const struct outline *outline, struct face_geometry *geometry)
{
    const struct surface *surface = &outline->face->surface;
    double apex = vec_dot(surface->origin, surface->axis);
    double wide_end = fmax(outline_span(outline, surface->axis).high, apex);
    vec_store(surface->axis, geometry->axis);
    set_axis_point(geometry, surface->origin, wide_end);
    geometry->radius = (wide_end - apex) * tan(surface->half_angle);
    geometry->half_angle = surface->half_angle * 180 / M_PI;
    geometry->extents[0] = outline_extent(outline, surface->axis);
}

// The mean sine of the angle by which the face's triangles lean against a direction.
static double lean_against(const struct brep_face *face, struct vec direction)
{
    double leaning = 0;
    double area = 0;
    EACH_IN (triangle, face->triangles, face->triangle_count) {
        struct vec vector_area = triangle_area(triangle);
        leaning += fabs(vec_dot(vector_area, direction));
        area += vec_length(vector_area);
    }
    return area > 0 ? leaning / area : 1;
}

// Looks for a direction along which a free-form face was extruded, such as the wall of a cam or of
// an oval hole. That is the direction of a straight edge, or the normal of a plane that it ends in.
static bool find_extrusion(const struct brep *brep, uint32_t face, struct vec *direction)
{
    struct ids edges = brep->faces[face].edges;
    double least_lean = EXTRUSION_LEAN;
    for (size_t i = 0; i < edges.count && i < MOST_EDGES_OF_A_BLEND; i++) {
        const struct brep_edge *edge = &brep->edges[edges.items[i]];
        const struct surface *beyond = brep_surface(brep, edge_beyond(edge, face));
        struct vec candidate = beyond->axis;
        if (edge->curve == CURVE_LINE)
            candidate = vec_unit(vec_sub(edge->points[edge->point_count - 1], edge->points[0]));
        else if (beyond->type != FACE_PLANE || edge->convexity == TRANSITORY)
            continue;
        double lean = lean_against(&brep->faces[face], candidate);
        if (vec_length(candidate) > 0 && lean < least_lean) {
            least_lean = lean;
            *direction = candidate;
        }
    }
    return least_lean < EXTRUSION_LEAN;
}

// A free-form face has no numbers of its own. Its mean normal says which way it faces and how much
// it bends, and its area and perimeter stand in for its extents.
static void describe_free_form(const struct brep *brep, uint32_t index,
                               const struct outline *outline)
{
    struct face *face = &brep->part->faces[index];
    struct face_geometry *geometry = &face->geometry;
    struct vec vector_area = {0};
    double area = 0;
    EACH_IN (triangle, outline->face->triangles, outline->face->triangle_count) {
        vector_area = vec_add(vector_area, triangle_area(triangle));
        area += vec_length(triangle_area(triangle));
    }
    double flatness = area > 0 ? vec_length(vector_area) / area : 0;
    geometry->flatness = (float)flatness;
    if (flatness >= LEAST_FLATNESS)
        vec_store_floats(vec_unit(vector_area), geometry->facing);

    struct vec axis = {0};
    if (find_extrusion(brep, index, &axis)) {
        double length = span_length(measure_along_axis(outline, axis, geometry));
        vec_store(vec_from(face->centre), geometry->axis_point);
        geometry->extents[1].length = (float)(face->area / fmax(length, SAME_PLACE));
    } else {
        geometry->extents[0].length = (float)(face->perimeter / 4);
        geometry->extents[1].length = (float)sqrt(face->area);
    }
}

static void describe_surface(struct arena *arena, const struct brep *brep,
                             const struct blend_side *sides, uint32_t index)
{
    struct face *face = &brep->part->faces[index];
    struct face_geometry *geometry = &face->geometry;
    const struct surface *surface = brep_surface(brep, index);
    struct outline outline = outline_of(arena, brep, sides, index);
    switch (surface->type) {
    case FACE_PLANE:
        vec_store(surface->axis, geometry->normal);
        outline_plane_extents(arena, &outline, vec_from(face->centre), geometry->extents);
        break;
    case FACE_CYLINDER:
        describe_cylinder(&outline, geometry);
        measure_turn(arena, outline.face, geometry);
        break;
    case FACE_CONE:
        describe_cone(&outline, geometry);
        measure_turn(arena, outline.face, geometry);
        break;
    case FACE_TORUS:
        vec_store(surface->axis, geometry->axis);
        vec_store(surface->origin, geometry->axis_point);
        geometry->radius = surface->radius;
        geometry->tube_radius = surface->tube;
        measure_turn(arena, outline.face, geometry);
        break;
    case FACE_SPHERE:
        vec_store(surface->origin, geometry->axis_point);
        geometry->radius = surface->radius;
        break;
    default:
        describe_free_form(brep, index, &outline);
    }
}

static bool could_end_slot(const struct face *face)
{
    return face->type == FACE_CYLINDER && face->convexity == CONCAVE &&
           fabs(face->geometry.gap - M_PI) <= SLOT_END_MARGIN;
}

// The half cylinder of the same radius that a slot's flank runs into at its other end, or NULL.
static const struct face *other_end(const struct part *part, const struct face *end,
                                    const struct face *flank)
{
    EACH_IN (neighbour, flank->neighbours, flank->neighbour_count) {
        const struct face *other = part_face(part, neighbour->face);
        if (other != end && neighbour->convexity == TRANSITORY && could_end_slot(other) &&
            fabs(other->geometry.radius - end->geometry.radius) <= END_MARGIN &&
            directions_parallel(vec_from(other->geometry.axis), vec_from(end->geometry.axis)))
            return other;
    }
    return NULL;
}

// A slotted hole is two half cylinders and two flanks. A screw can lie anywhere between the ends:
//
//       .----------------.
//      (   o-- travel -->  )
//       `----------------'
static void find_travel(const struct part *part, struct face *end)
{
    if (!could_end_slot(end))
        return;
    const struct face *found = NULL;
    EACH_IN (neighbour, end->neighbours, end->neighbour_count) {
        if (neighbour->convexity != TRANSITORY)
            continue;
        const struct face *other = other_end(part, end, part_face(part, neighbour->face));
        if (other && other == found) {
            struct vec between =
                vec_sub(vec_from(other->geometry.axis_point), vec_from(end->geometry.axis_point));
            vec_store_floats(vec_across(between, vec_from(end->geometry.axis)),
                             end->geometry.travel);
        }
        if (other)
            found = other;
    }
}

void sharp_describe(struct arena *arena, const struct brep *brep)
{
    struct arena scratch = {0};
    const struct blend_side *sides = blend_sides_find(arena, brep);
    for (uint32_t face = 0; face < brep->face_count; face++) {
        describe_surface(&scratch, brep, sides, face);
        adjacency_describe(arena, brep, sides, face);
        arena_clear(&scratch);
    }
    EACH_IN (face, brep->part->faces, brep->part->face_count)
        find_travel(brep->part, face);
    brep->part->has_geometry = true;
}
