// Marks corner reliefs, or dog-bones: the bores by which a round cutter clears the corners of a
// pocket for something square. They are corners of that pocket, and no holes.
//
//      .-.
//     (   +--------     The corner in which the two walls would meet lies within the bore. One such
//      '+               bore may be a hole that happens to lie there, so a relief has an equal one
//       |               at the other end of one of its walls.
#include "worker/analyze/features/recognition.h"

// Fills in the two flat walls that a bore opens onto, and returns whether it clears their corner.
static bool clears_corner(const struct brep *brep, uint32_t face, uint32_t walls[2])
{
    const struct surface *bore = brep_surface(brep, face);
    size_t count = 0;
    if (!is_bore(bore))
        return false;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (!runs_along(edge, bore->axis))
            continue;
        if (count == 2 || brep_surface(brep, edge_beyond(edge, face))->type != FACE_PLANE)
            return false;
        walls[count++] = edge_beyond(edge, face);
    }
    if (count != 2)
        return false;

    // The walls have to make an inner corner, with each in front of the other.
    const struct surface *a = brep_surface(brep, walls[0]);
    const struct surface *b = brep_surface(brep, walls[1]);
    double cosine = vec_dot(a->axis, b->axis);
    if (fabs(cosine) > NOTCH_RIM_MIN_COSINE ||
        vec_dot(vec_sub(face_centre(brep, walls[1]), a->origin), a->axis) <= 0 ||
        vec_dot(vec_sub(face_centre(brep, walls[0]), b->origin), b->axis) <= 0)
        return false;

    // The distance from the axis to the corner follows from its distances to the two walls.
    double to_a = vec_dot(vec_sub(bore->origin, a->origin), a->axis);
    double to_b = vec_dot(vec_sub(bore->origin, b->origin), b->axis);
    double squared = (to_a * to_a + to_b * to_b - 2 * to_a * to_b * cosine) / (1 - cosine * cosine);
    return sqrt(fmax(squared, 0)) <= RELIEF_MAX_OFFSET * bore->radius;
}

static bool has_twin(const struct brep *brep, uint32_t face, const uint32_t walls[2])
{
    EACH_IN (wall, walls, 2) {
        if (brep->faces[*wall].edges.count > CONTOUR_MAX_EDGES)
            continue;
        EACH_ID (edge, brep->faces[*wall].edges) {
            uint32_t other = edge_beyond(&brep->edges[edge], *wall);
            double difference =
                brep_surface(brep, other)->radius - brep_surface(brep, face)->radius;
            uint32_t its_walls[2];
            if (other != face && fabs(difference) <= FIT_MARGIN &&
                clears_corner(brep, other, its_walls))
                return true;
        }
    }
    return false;
}

void mark_reliefs(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        uint32_t walls[2];
        if (is_free(recognition, face) && clears_corner(brep, face, walls) &&
            has_twin(brep, face, walls)) {
            recognition->is_relief[face] = true;
            recognition->is_blend[face] = true;
        }
    }
}

struct ids without_reliefs(const struct recognition *recognition, struct ids faces)
{
    struct ids rest = {0};
    EACH_ID (face, faces)
        if (!recognition->is_relief[face])
            ids_add(recognition->arena, &rest, face);
    return rest;
}
