// Finds whether a part was turned on a lathe, and then its outer steps and the flats on them.
//
//            +------+
//     +------+      +--+        Its outline of cylinders, tapers and shoulders is its stock.
//     Grooves |      flat      +----+   and bores are features, as is all that was milled into it.
//     + - - - - - - - - - - +
#include "worker/analyze/features/recognition.h"

static bool is_outer_round(const struct surface *surface)
{
    return surface->convexity == CONVEX && surface->type != FACE_SPHERE &&
           face_type_is_analytic(surface->type);
}

// Whether most of the part turns about the axis, and nothing of it reaches past its largest round.
static bool turns_about(const struct recognition *recognition, const struct surface *axis)
{
    const struct brep *brep = recognition->brep;
    double area = 0;
    double turned_radius = 0;
    double reach = 0;
    struct ids rounds = {0};

    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        double radius = radial_span(brep, one_face(&face), axis).high;
        reach = fmax(reach, radius);
        if (!surface_turns_about(surface, axis))
            continue;

        area += face_area(brep, face);
        if (surface->convexity == CONVEX) {
            turned_radius = fmax(turned_radius, radius);
            ids_add(recognition->arena, &rounds, face);
        }
    }
    return area >= TURNED_MIN_SHARE * brep->part->area &&
           reach <= TURNED_MAX_REACH * turned_radius &&
           brep_turn(recognition->arena, brep, rounds, axis) >= GROOVE_MIN_TURN;
}

void find_turning_axis(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    if (recognition->form.kind != FORM_OTHER)
        return;

    size_t tried = 0;
    for (uint32_t face = 0; face < brep->face_count && tried < TURNED_AXES_TRIED; face++) {
        const struct surface *surface = brep_surface(brep, face);
        if (!is_outer_round(surface))
            continue;

        tried++;
        if (turns_about(recognition, surface)) {
            recognition->form.kind = FORM_TURNED;
            recognition->turning_axis = surface;
            return;
        }
    }
}

// ---- The outline

// A face about the axis is on the outline, unless it is the floor of something milled, such as the
// root between two teeth.
static bool is_on_outline(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    bool is_turned = brep_surface(brep, face)->type != FACE_PLANE;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        const struct surface *other = brep_surface(brep, edge_beyond(edge, face));
        if (surface_turns_about(other, recognition->turning_axis))
            is_turned = true;
        else if (is_inner_corner(brep, edge) && !is_on_inner_loop(brep, edge, face))
            return false;
    }
    return is_turned;
}

// One cylinder of the outline, and the stretch of the axis that it covers.
struct stretch {
    double diameter;
    struct span along;
};

// The outline's cylinders in order along the axis, without those that lie inside a larger one.
static struct stretch *list_stretches(const struct recognition *recognition, size_t *count)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct vec axis = recognition->turning_axis->axis;

    struct keyed *cylinders = NULL;
    size_t cylinder_count = 0;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (recognition->is_form[face] && is_shaft(brep_surface(brep, face)))
            *ARENA_PUSH(arena, cylinders, cylinder_count) =
                (struct keyed){.key = brep_span(brep, one_face(&face), axis).low, .id = face};
    keyed_sort(cylinders, cylinder_count);

    struct stretch *stretches = NULL;
    *count = 0;
    EACH_IN (cylinder, cylinders, cylinder_count) {
        struct stretch next = {.diameter = 2 * brep_surface(brep, cylinder->id)->radius,
                               .along = brep_span(brep, one_face(&cylinder->id), axis)};
        struct stretch *last = *count ? &stretches[*count - 1] : NULL;
        if (last && fabs(last->diameter - next.diameter) <= FIT_MARGIN)
            span_include(&last->along, next.along.high);
        else if (!last || next.diameter > last->diameter ||
                 (next.along.low + next.along.high) / 2 > last->along.high)
            *ARENA_PUSH(arena, stretches, *count) = next;
    }
    return stretches;
}

// Where one step ends and the next begins. That is at the shoulder, which a chamfer or an undercut
// may part from both cylinders; without one it is where the thicker cylinder ends.
static double boundary_between(const struct recognition *recognition, const struct ids shoulders,
                               const struct stretch *before, const struct stretch *after)
{
    const struct brep *brep = recognition->brep;
    struct vec axis = recognition->turning_axis->axis;
    bool falls = before->diameter > after->diameter;
    struct span gap = {.low = before->along.high, .high = after->along.low};

    EACH_ID (face, shoulders) {
        double level = vec_dot(face_centre(brep, face), axis);
        if (span_holds(gap, level) && (vec_dot(brep_surface(brep, face)->axis, axis) > 0) == falls)
            return level;
    }
    return falls ? gap.low : gap.high;
}

// Whether the thicker end is the last one. Equal ends are told apart by the steps further in.
static bool is_thicker_at_end(const struct diameter_step *steps, size_t count, double length)
{
    for (size_t i = 0; i < count / 2; i++)
        if (steps[i].diameter != steps[count - 1 - i].diameter)
            return steps[i].diameter < steps[count - 1 - i].diameter;
    return count > 1 && is_clearly_more(length - steps[count - 2].depth, steps[0].depth);
}

static void measure_steps(struct recognition *recognition, struct ids shoulders)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct span whole = span_empty();
    for (uint32_t face = 0; face < brep->face_count; face++)
        whole =
            span_union(whole, brep_span(brep, one_face(&face), recognition->turning_axis->axis));

    size_t count;
    const struct stretch *stretches = list_stretches(recognition, &count);
    struct diameter_step *steps = ARENA_ARRAY(arena, struct diameter_step, count);
    for (size_t i = 0; i < count; i++) {
        double end = whole.high;
        if (i + 1 < count)
            end = boundary_between(recognition, shoulders, &stretches[i], &stretches[i + 1]);
        steps[i] = (struct diameter_step){.diameter = rounded_size(stretches[i].diameter),
                                          .depth = end - whole.low};
    }

    double length = span_length(whole);
    bool is_reversed = is_thicker_at_end(steps, count, length);
    for (size_t i = 0; i < count; i++) {
        size_t from = is_reversed ? count - 1 - i : i;
        double start = from > 0 ? steps[from - 1].depth : 0;
        *ARENA_PUSH(arena, recognition->form.steps, recognition->form.step_count) =
            (struct diameter_step){
                .diameter = steps[from].diameter,
                .depth = rounded_size(is_reversed ? length - start : steps[from].depth)};
    }
}

void mark_turned_outline(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    if (recognition->form.kind != FORM_TURNED)
        return;

    struct ids shoulders = {0};
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        if (recognition->taken[face] || !surface_turns_about(surface, recognition->turning_axis) ||
            !is_on_outline(recognition, face))
            continue;

        if (surface->type != FACE_PLANE) {
            recognition->is_form[face] =
                surface->convexity == CONVEX || recognition->is_blend[face];
        } else {
            recognition->is_form[face] = true;
            ids_add(recognition->arena, &shoulders, face);
        }
    }
    measure_steps(recognition, shoulders);
}

// ---- Flats

// The outline's cylinder that a plane was milled onto, with outer edges along it; or NULL.
static const struct surface *cylinder_under(const struct recognition *recognition, uint32_t flat)
{
    const struct brep *brep = recognition->brep;
    const struct surface *cylinder = NULL;
    EACH_ID (index, brep->faces[flat].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t other = edge_beyond(edge, flat);
        if (!runs_along(edge, recognition->turning_axis->axis))
            continue;
        if (edge->convexity != CONVEX)
            return NULL;
        if (recognition->is_form[other] && is_shaft(brep_surface(brep, other)))
            cylinder = brep_surface(brep, other);
    }
    return cylinder;
}

void find_flats(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    if (recognition->form.kind != FORM_TURNED)
        return;

    struct vec axis = recognition->turning_axis->axis;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *plane = brep_surface(brep, face);
        if (recognition->taken[face] || plane->type != FACE_PLANE ||
            !directions_square(plane->axis, axis))
            continue;

        const struct surface *cylinder = cylinder_under(recognition, face);
        double height =
            cylinder ? vec_dot(vec_sub(plane->origin, cylinder->origin), plane->axis) : 0;
        if (height <= FIT_MARGIN)
            continue;

        struct feature flat = {
            .kind = FEATURE_STEP, .profile = PROFILE_RECTANGULAR, .through = true};
        ids_add(recognition->arena, &flat.faces, face);
        double *dimensions = flat.dimensions.of;
        dimensions[DIMENSION_LENGTH] = extent_along(brep, flat.faces, axis);
        dimensions[DIMENSION_WIDTH] = extent_along(brep, flat.faces, vec_cross(axis, plane->axis));
        dimensions[DIMENSION_DEPTH] = cylinder->radius - height;
        vec_store(vec_scale(plane->axis, -1), flat.direction);
        add_feature(recognition, flat);
    }
}
