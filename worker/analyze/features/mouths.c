// Finds passages of any outline by their mouths. A mouth is an inner loop of a face, and it leads
// into a passage if the walls along it are upright and none of them stands on a floor.
//
//     ####|     |####     ####|     |####
//     ####|     |####     ####+--+  |####
//     ####|     |####     #######|  |####
//        a passage        a pocket with a ledge
//
// In a bent sheet, a cut-out may run across a bend and so be a loop of no one face. There it is a
// ring of cut edges that does not reach the sheet's outline.
#include "worker/analyze/features/prism.h"
#include "worker/analyze/features/reading.h"

// The wall beyond an edge of a mouth, and beyond the blend on its rim if it has one.
static uint32_t wall_at(const struct recognition *recognition, const struct brep_edge *edge,
                        uint32_t host)
{
    const struct brep *brep = recognition->brep;
    uint32_t next = edge_beyond(edge, host);
    struct vec up = edge->normals[edge_side(edge, host)];
    if (!is_blend_or_chamfer(recognition, next) ||
        vec_dot(normal_beyond(edge, host), up) < UPRIGHT_MAX_SINE)
        return next;

    uint32_t wall = next;
    double longest = 0;
    EACH_ID (index, brep->faces[next].edges) {
        const struct brep_edge *further = &brep->edges[index];
        if (fabs(vec_dot(normal_beyond(further, next), up)) < UPRIGHT_MAX_SINE &&
            is_clearly_more(further->length, longest)) {
            wall = edge_beyond(further, next);
            longest = further->length;
        }
    }
    return wall;
}

// Whether the wall is free, or else a rounded corner between two others.
static bool is_usable(const struct recognition *recognition, uint32_t wall)
{
    return is_free(recognition, wall) || (recognition->taken[wall] && recognition->is_blend[wall]);
}

static bool stands_on_floor(const struct brep *brep, uint32_t wall, struct ids walls)
{
    EACH_ID (index, brep->faces[wall].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t other = edge_beyond(edge, wall);
        bool is_concave =
            edge->convexity == CONCAVE ||
            (edge->convexity == TRANSITORY && brep_surface(brep, other)->convexity == CONCAVE);
        if (is_concave && !ids_has(walls, other) && !is_on_inner_loop(brep, edge, wall))
            return true;
    }
    return false;
}

static void add_passage(struct recognition *recognition, struct ids walls, struct vec up)
{
    const struct brep *brep = recognition->brep;
    struct feature passage = {.kind = FEATURE_PASSAGE,
                              .through = true,
                              .profile =
                                  profile_of_walls(recognition, walls, walls, up, FEATURE_PASSAGE),
                              .faces = free_among(recognition, walls)};

    struct ids measured = without_reliefs(recognition, walls);
    measure_outline(brep, measured, frame_of_walls(brep, measured, up), &passage);
    passage.dimensions.of[DIMENSION_DEPTH] = extent_along(brep, walls, up);
    if (recognition->is_bent)
        passage.dimensions.of[DIMENSION_DEPTH] = recognition->form.thickness;
    add_depression(recognition, passage);
}

static void try_mouth(struct recognition *recognition, const struct brep_loop *loop)
{
    const struct brep *brep = recognition->brep;
    struct ids walls = {0};
    EACH_ID (index, loop->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t wall = wall_at(recognition, edge, loop->face);
        if (is_inner_corner(brep, edge) || !is_usable(recognition, wall))
            return;
        ids_add(recognition->arena, &walls, wall);
    }
    walls = ids_sorted(recognition->arena, walls);

    EACH_ID (wall, walls)
        if (stands_on_floor(brep, wall, walls))
            return;

    // Walls with draft have no axis in common but the normal of the face around them.
    const struct surface *host = brep_surface(brep, loop->face);
    struct vec axis = host->axis;
    if ((host->type == FACE_PLANE && are_upright(brep, walls, axis, UPRIGHT_MAX_SINE)) ||
        find_wall_axis(brep, walls, &axis))
        add_passage(recognition, walls, axis);
}

// The sets of a sheet's cut edges that touch each other. The largest is its outline.
static void find_cut_outs(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    uint32_t *partition = partition_new(recognition->arena, brep->face_count);
    EACH_IN (edge, brep->edges, brep->edge_count)
        if (!recognition->is_form[edge->faces[0]] && !recognition->is_form[edge->faces[1]])
            partition_join(partition, edge->faces[0], edge->faces[1]);
    const struct ids *rings = partition_sets(recognition->arena, partition, brep->face_count);

    double largest = 0;
    for (uint32_t first = 0; first < brep->face_count; first++)
        if (!recognition->is_form[first])
            largest = fmax(largest, brep_area(brep, rings[first]));

    for (uint32_t first = 0; first < brep->face_count; first++) {
        bool is_cut_out = rings[first].count > 1 && brep_area(brep, rings[first]) < largest;
        EACH_ID (face, rings[first])
            if (!is_usable(recognition, face))
                is_cut_out = false;
        if (!is_cut_out)
            continue;

        // It is measured as seen from the largest skin that it is cut into.
        uint32_t skin = NO_FACE;
        struct vec up = {0};
        EACH_ID (face, rings[first]) {
            EACH_ID (index, brep->faces[face].edges) {
                uint32_t other = edge_beyond(&brep->edges[index], face);
                if (recognition->is_form[other] && other < skin) {
                    skin = other;
                    up = normal_beyond(&brep->edges[index], face);
                }
            }
        }
        if (skin != NO_FACE)
            add_passage(recognition, rings[first], up);
    }
}

void find_mouths(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    EACH_IN (loop, brep->loops, brep->loop_count)
        if (loop->inner)
            try_mouth(recognition, loop);
    if (recognition->is_bent)
        find_cut_outs(recognition);
}
