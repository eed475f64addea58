// Finds the box that is the stock of a milled part, whether the part is a block or a profile, and
// which of its faces were cut.
//
//           +--+              The stock is the box round the part without its protrusions.
//     #=====+  +==+ . . .     The faces drawn with # and = lie on it.
//     #           |     .
//     #           +-----+     In a block, every other face was made by a cut. That lets later
//     #                 #     stages name what they could not in a casting or a bracket.
//     #=================#
#include "worker/analyze/features/recognition.h"

// Marks the planes that lie on one side of the stock, and look out of it. Returns whether there is
// one, and adds their area to `covered`.
static bool mark_side(struct recognition *recognition, struct ids body, struct vec outwards,
                      double level, double *covered)
{
    const struct brep *brep = recognition->brep;
    bool found = false;

    EACH_ID (face, body) {
        const struct surface *surface = brep_surface(brep, face);
        bool looks_out = surface->type == FACE_PLANE &&
                         directions_parallel(surface->axis, outwards) &&
                         vec_dot(surface->axis, outwards) > 0;
        if (!looks_out || fabs(vec_dot(face_centre(brep, face), outwards) - level) > FIT_MARGIN)
            continue;

        recognition->on_stock[face] = true;
        *covered += face_area(brep, face);
        found = true;
    }
    return found;
}

static double box_surface(const struct span box[3])
{
    double surface = 0;
    for (size_t i = 0; i < 3; i++)
        surface += 2 * span_length(box[(i + 1) % 3]) * span_length(box[(i + 2) % 3]);
    return surface;
}

// Whether nearly all of the part is walls that run its whole length along an axis, with its ends.
// Without an inner corner between those, it is a plain bar.
static bool has_one_section(const struct brep *brep, struct vec axis, struct span span)
{
    double length = span_length(span);
    double area = 0;
    bool has_hollow = false;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->type == FACE_PLANE && directions_parallel(surface->axis, axis)) {
            double level = vec_dot(face_centre(brep, face), axis);
            if (fmin(level - span.low, span.high - level) <= (1 - PROFILE_MIN_SHARE) / 2 * length)
                area += face_area(brep, face);
        } else if (are_upright(brep, one_face(&face), axis, WALL_MAX_ERROR) &&
                   extent_along(brep, one_face(&face), axis) >= PROFILE_MIN_SHARE * length) {
            area += face_area(brep, face);
            EACH_ID (edge, brep->faces[face].edges)
                if (runs_along(&brep->edges[edge], axis) &&
                    is_inner_corner(brep, &brep->edges[edge]))
                    has_hollow = true;
        }
    }
    return has_hollow && area >= PROFILE_MIN_SHARE * brep->part->area;
}

// Whether the part has an end that is a thin ring. It tells a hollow section whose corners are
// thicker than its walls, as hot-finished ones are, so that it has no even skins.
static bool has_ring_at_end(const struct brep *brep, struct vec axis)
{
    EACH_IN (loop, brep->loops, brep->loop_count) {
        const struct surface *surface = brep_surface(brep, loop->face);
        if (!loop->inner || surface->type != FACE_PLANE ||
            !directions_parallel(surface->axis, axis))
            continue;

        double length = 0;
        EACH_ID (edge, loop->edges)
            length += brep->edges[edge].length;
        if (length >= TUBE_MIN_BORE * brep->part->faces[loop->face].perimeter)
            return true;
    }
    return false;
}

// A profile is long, or else a short piece of one that has thin walls, as a beam has.
static struct part_form form_of_section(const struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    const double *size = brep->part->size;
    double wall = 2 * brep->part->volume / brep->part->area;
    for (size_t i = 0; i < 3; i++) {
        struct vec axis = brep->frame.axes[i];
        double width = size[i == 0 ? 1 : 0];
        bool is_long = size[i] >= PROFILE_MIN_LENGTH * width;
        bool is_thin = wall <= PROFILE_MAX_WALL * width && size[i] >= PROFILE_MIN_LENGTH * wall;
        if (!(is_long || is_thin) || !has_one_section(brep, axis, recognition->stock[i]))
            continue;

        double thickness = thickness_behind_largest(brep);
        if (thickness > 0 && has_ring_at_end(brep, axis))
            return (struct part_form){.kind = FORM_TUBE, .thickness = rounded_size(thickness)};
        return (struct part_form){.kind = FORM_PROFILE};
    }
    return (struct part_form){.kind = FORM_OTHER};
}

void measure_stock(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    struct ids body = {0};
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!recognition->protrudes[face])
            ids_add(recognition->arena, &body, face);

    size_t sides = 0;
    double covered = 0;
    for (size_t i = 0; i < 3; i++) {
        struct vec axis = brep->frame.axes[i];
        struct span span = brep_span(brep, body, axis);
        recognition->stock[i] = span;
        if (mark_side(recognition, body, axis, span.high, &covered))
            sides++;
        if (mark_side(recognition, body, vec_scale(axis, -1), -span.low, &covered))
            sides++;
    }

    enum form_kind *form = &recognition->form.kind;
    bool has_other_stock = recognition->is_bent || *form == FORM_TUBE || *form == FORM_TURNED;
    recognition->has_kept_box = !has_other_stock && sides >= BLOCK_MIN_SIDES &&
                                covered >= BLOCK_MIN_COVER * box_surface(recognition->stock);
    if (*form == FORM_OTHER)
        recognition->form = form_of_section(recognition);
    if (*form == FORM_OTHER && recognition->has_kept_box)
        *form = FORM_BLOCK;

    // A sheet or a profile may have any outline, and is then no more known than a casting.
    bool is_stock_known = recognition->has_kept_box || *form == FORM_TURNED;
    for (uint32_t face = 0; face < brep->face_count; face++)
        recognition->is_cut[face] = is_stock_known && !recognition->on_stock[face] &&
                                    !recognition->is_form[face] && !recognition->protrudes[face];
}
