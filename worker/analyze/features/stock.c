// Finds the box that is the stock of a milled part, and whether the part is a block or a profile.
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

// Whether the part is long, and nearly all of it is walls that run its whole length, with its ends.
// Without an inner corner between those, it is a plain bar.
static bool is_profile(const struct brep *brep)
{
    const struct part *part = brep->part;
    struct vec axis = brep->frame.axes[0];
    if (part->size[0] < PROFILE_MIN_LENGTH * part->size[1])
        return false;

    double area = 0;
    bool has_hollow = false;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->type == FACE_PLANE && directions_parallel(surface->axis, axis)) {
            area += face_area(brep, face);
        } else if (are_upright(brep, one_face(&face), axis, WALL_MAX_ERROR) &&
                   extent_along(brep, one_face(&face), axis) >= PROFILE_MIN_SHARE * part->size[0]) {
            area += face_area(brep, face);
            EACH_ID (edge, brep->faces[face].edges)
                if (runs_along(&brep->edges[edge], axis) &&
                    is_inner_corner(brep, &brep->edges[edge]))
                    has_hollow = true;
        }
    }
    return has_hollow && area >= PROFILE_MIN_SHARE * part->area;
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

    // A flat sheet or a profile that has such a box is read by the rules for a block too.
    enum form_kind *form = &recognition->form.kind;
    bool has_other_stock = recognition->is_bent || *form == FORM_TUBE || *form == FORM_TURNED;
    recognition->is_block = !has_other_stock && sides >= BLOCK_MIN_SIDES &&
                            covered >= BLOCK_MIN_COVER * box_surface(recognition->stock);
    if (*form == FORM_OTHER && is_profile(brep))
        *form = FORM_PROFILE;
    if (*form == FORM_OTHER && recognition->is_block)
        *form = FORM_BLOCK;
}
