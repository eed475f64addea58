// Finds the stock, and whether the part is a block that was milled from it.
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

    recognition->is_block =
        sides >= BLOCK_MIN_SIDES && covered >= BLOCK_MIN_COVER * box_surface(recognition->stock);
}
