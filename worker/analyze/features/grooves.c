// Finds grooves, which run round an axis: in a shaft or a bore, or as a ring in a flat face. They
// are looked for before holes, because the floor of a groove in a bore is itself a bore.
//
// The drawings are half sections, with the axis as a broken line and # for material.
#include "worker/analyze/features/recognition.h"

// The `start` faces, followed by the free faces about the same axis that they meet at inner
// corners. A torus in such a corner is a fillet, and the search goes on through it.
static struct ids with_corner_neighbours(const struct recognition *recognition, struct ids start,
                                         const struct surface *about)
{
    const struct brep *brep = recognition->brep;
    struct ids reached = {0};
    ids_add_all(recognition->arena, &reached, start);

    for (size_t i = 0; i < reached.count; i++) {
        uint32_t face = reached.items[i];
        if (i >= start.count && brep_surface(brep, face)->type != FACE_TORUS)
            continue;

        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t next = edge_beyond(edge, face);
            if (!recognition->taken[next] && is_inner_corner(brep, edge) &&
                surface_turns_about(brep_surface(brep, next), about) && !lists_face(reached, next))
                ids_add(recognition->arena, &reached, next);
        }
    }
    return reached;
}

static bool runs_round(const struct recognition *recognition, struct ids faces,
                       const struct surface *about)
{
    return brep_turn(recognition->arena, recognition->brep, faces, about) >= GROOVE_MIN_TURN;
}

static struct feature new_groove(struct ids faces, enum profile profile, struct vec direction)
{
    struct feature groove = {.kind = FEATURE_GROOVE, .profile = profile, .faces = faces};
    vec_store(direction, groove.direction);
    return groove;
}

// ---- A ring in a flat face
//
//     :  island        bore
//     :######+       +######     It is found from its island: a convex cylinder, whose floor
//     :######|       |######     leads out to a bore about the same axis.
//     :######+-------+######

// The outer wall and the floor of a ring; either is NO_FACE if there is none.
struct ring {
    uint32_t bore;
    uint32_t floor;
};

static struct ring ring_among(const struct brep *brep, struct ids faces,
                              const struct surface *island)
{
    struct ring ring = {.bore = NO_FACE, .floor = NO_FACE};
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (is_bore(surface) && surface->radius > island->radius)
            ring.bore = face;
        if (surface->type == FACE_PLANE)
            ring.floor = face;
    }
    return ring;
}

// Those of the faces that are free, and lie between the ring's walls and not below its floor.
static struct ids faces_in_ring(const struct recognition *recognition, struct ids faces,
                                const struct surface *island, struct ring ring)
{
    const struct brep *brep = recognition->brep;
    const struct surface *floor = brep_surface(brep, ring.floor);
    double floor_level = vec_dot(floor->origin, floor->axis);
    double outer_radius = brep_surface(brep, ring.bore)->radius;

    struct ids inside = {0};
    EACH_ID (face, faces) {
        struct span radii = radial_span(brep, one_face(&face), island);
        double top = brep_span(brep, one_face(&face), floor->axis).high;
        bool is_between_walls =
            radii.high > island->radius - FIT_MARGIN && radii.low < outer_radius + FIT_MARGIN;
        if (!recognition->taken[face] && is_between_walls && top >= floor_level - FIT_MARGIN)
            ids_add(recognition->arena, &inside, face);
    }
    return inside;
}

static void try_ring(struct recognition *recognition, struct ids island_faces)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    const struct surface *island = brep_surface(brep, island_faces.items[0]);

    // One step leads from the island to the floor, and a second to the bore.
    struct ids reached = with_corner_neighbours(recognition, island_faces, island);
    reached = with_corner_neighbours(recognition, reached, island);
    struct ring ring = ring_among(brep, reached, island);
    if (ring.bore == NO_FACE || ring.floor == NO_FACE)
        return;

    const struct surface *bore = brep_surface(brep, ring.bore);
    const struct surface *floor = brep_surface(brep, ring.floor);
    struct ids bore_faces = faces_on_surface_of(brep, ring.bore);
    double width = bore->radius - island->radius;
    double island_top = brep_span(brep, island_faces, floor->axis).high;
    double bore_top = brep_span(brep, bore_faces, floor->axis).high;

    // A slim island that does not end level with the rim is a boss in a round pocket.
    if (fabs(island_top - bore_top) > FIT_MARGIN && width > island->radius)
        return;

    // Other cuts may have parted the floor, so its pieces are gathered from all of the bore too.
    ids_add_all(arena, &reached, bore_faces);
    reached = with_corner_neighbours(recognition, ids_sorted(arena, reached), island);
    struct ids faces = faces_in_ring(recognition, ids_sorted(arena, reached), island, ring);

    struct feature groove = new_groove(faces, PROFILE_RECTANGULAR, vec_scale(floor->axis, -1));
    groove.dimensions.of[DIMENSION_DIAMETER] = bore->radius + island->radius;
    groove.dimensions.of[DIMENSION_WIDTH] = width;
    groove.dimensions.of[DIMENSION_DEPTH] =
        fmin(island_top, bore_top) - vec_dot(floor->origin, floor->axis);
    add_feature(recognition, groove);
}

// ---- A square groove in a shaft or a bore
//
//                 +#####
//     ####+       |#####     It is found from its floor: a cylinder between two walls that face
//     ####|       |#####     each other. A wall that rises far above the other is a shoulder of
//     ####+-------+#####     the part, and stays out of the feature.
//     - - - - - - - - - -

// How far a wall rises from the cylinder that is the groove's floor.
static double wall_height(const struct brep *brep, struct ids wall, const struct surface *floor)
{
    struct span radii = radial_span(brep, wall, floor);
    return floor->convexity == CONVEX ? radii.high - floor->radius : floor->radius - radii.low;
}

// A wall has a rim where it ends in an outer edge. One without is the bottom of a bore.
static bool has_rim(const struct brep *brep, struct ids wall)
{
    EACH_ID (face, wall)
        EACH_ID (edge, brep->faces[face].edges)
            if (!is_inner_corner(brep, &brep->edges[edge]))
                return true;
    return false;
}

static void try_square_groove(struct recognition *recognition, uint32_t floor_face)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    const struct surface *floor = brep_surface(brep, floor_face);
    struct ids reached = with_corner_neighbours(recognition, one_face(&floor_face), floor);

    // The floor and its fillets are the groove's in any case. The rest are walls, at either end.
    struct ids faces = {0};
    struct ids walls[2] = {0};
    double middle = vec_dot(face_centre(brep, floor_face), floor->axis);
    EACH_ID (face, reached) {
        if (face == floor_face || brep_surface(brep, face)->type == FACE_TORUS)
            ids_add(arena, &faces, face);
        else if (vec_dot(face_centre(brep, face), floor->axis) > middle)
            ids_add(arena, &walls[1], face);
        else
            ids_add(arena, &walls[0], face);
    }

    double heights[2];
    for (size_t end = 0; end < 2; end++) {
        heights[end] = wall_height(brep, walls[end], floor);
        if (!has_rim(brep, walls[end]) || heights[end] <= FIT_MARGIN)
            return;
    }
    if (!runs_round(recognition, reached, floor) ||
        !runs_round(recognition, faces_on_surface_of(brep, floor_face), floor))
        return;

    double depth = fmin(heights[0], heights[1]);
    for (size_t end = 0; end < 2; end++)
        if (heights[end] <= GROOVE_MAX_WALL_RATIO * depth)
            ids_add_all(arena, &faces, walls[end]);

    struct feature groove = new_groove(faces, PROFILE_RECTANGULAR, floor->axis);
    groove.dimensions.of[DIMENSION_DIAMETER] = 2 * floor->radius;
    groove.dimensions.of[DIMENSION_WIDTH] = extent_along(brep, faces, floor->axis);
    groove.dimensions.of[DIMENSION_DEPTH] = depth;
    add_feature(recognition, groove);
}

// ---- Round and V-shaped grooves
//
//     ####|     |####     ###'.     .'###
//     #####'._.'#####     #####'. .'#####
//     ###############     #######'#######
//     - - - - - - - -     - - - - - - - -

// A concave torus is a groove if it ends in outer edges. One that runs on into a wall is a fillet.
static void try_round_groove(struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *torus = brep_surface(brep, face);
    struct ids faces = with_corner_neighbours(recognition, one_face(&face), torus);
    if (torus->convexity != CONCAVE || faces.count != 1 || !runs_round(recognition, faces, torus))
        return;

    struct feature groove = new_groove(faces, PROFILE_CIRCULAR, torus->axis);
    groove.dimensions.of[DIMENSION_DIAMETER] = 2 * torus->radius;
    groove.dimensions.of[DIMENSION_WIDTH] = extent_along(brep, faces, torus->axis);
    groove.dimensions.of[DIMENSION_RADIUS] = torus->tube;
    add_feature(recognition, groove);
}

// Two cones are a groove if they meet in an inner corner and open opposite ways.
static void try_v_groove(struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *cone = brep_surface(brep, face);
    struct ids faces = with_corner_neighbours(recognition, one_face(&face), cone);
    if (faces.count != 2)
        return;

    const struct surface *other = brep_surface(brep, faces.items[1]);
    bool opens_other_way = other->type == FACE_CONE && vec_dot(cone->axis, other->axis) < 0;
    if (!opens_other_way || !runs_round(recognition, faces, cone))
        return;

    struct span radii = radial_span(brep, faces, cone);
    struct feature groove = new_groove(faces, PROFILE_TRIANGULAR, cone->axis);
    groove.dimensions.of[DIMENSION_DIAMETER] = 2 * radii.low;
    groove.dimensions.of[DIMENSION_WIDTH] = extent_along(brep, faces, cone->axis);
    groove.dimensions.of[DIMENSION_DEPTH] = span_length(radii);
    add_feature(recognition, groove);
}

void find_grooves(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;

    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        bool is_shaft = surface->type == FACE_CYLINDER && surface->convexity == CONVEX;
        if (is_shaft && !recognition->taken[face] && surface_group_of(brep, face) == face)
            try_ring(recognition, faces_on_surface_of(brep, face));
    }

    for (uint32_t face = 0; face < brep->face_count; face++) {
        if (recognition->taken[face])
            continue;

        enum face_type type = brep_surface(brep, face)->type;
        if (type == FACE_CYLINDER)
            try_square_groove(recognition, face);
        else if (type == FACE_TORUS)
            try_round_groove(recognition, face);
        else if (type == FACE_CONE)
            try_v_groove(recognition, face);
    }
}
