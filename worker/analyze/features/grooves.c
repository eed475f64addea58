// Finds grooves, which run round an axis: in a shaft or a bore, or as a ring in a flat face. They
// are looked for before holes, because the floor of a groove in a bore is itself a bore.
//
// The drawings are half sections, with the axis as a broken line and # for material.
#include "worker/analyze/features/contour.h"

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

// Those of the faces that are free, and lie between the ring's walls and not below its floor. Its
// fillets are only marked as being in it.
static struct ids faces_in_ring(struct recognition *recognition, struct ids faces,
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
        if (recognition->taken[face] || !is_between_walls || top < floor_level - FIT_MARGIN)
            continue;
        recognition->in_groove[face] = true;
        if (!recognition->is_blend[face])
            ids_add(recognition->arena, &inside, face);
    }
    return inside;
}

// Whether a wall is round all the way, and not a round corner that runs on into straight walls.
static bool is_whole_wall(const struct brep *brep, struct ids wall)
{
    EACH_ID (face, wall)
        if (runs_on_sideways(brep, face))
            return false;
    return true;
}

static void try_ring(struct recognition *recognition, struct ids island_faces)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    const struct surface *island = brep_surface(brep, island_faces.items[0]);

    if (!is_whole_wall(brep, island_faces))
        return;

    // One step leads from the island to the floor, and a second to the bore.
    struct ids reached = with_corner_neighbours(recognition, island_faces, island);
    reached = with_corner_neighbours(recognition, reached, island);
    struct ring ring = ring_among(brep, reached, island);
    if (ring.bore == NO_FACE || ring.floor == NO_FACE || runs_on_sideways(brep, ring.bore))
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

    if (!faces.count)
        return;

    struct feature groove = {
        .kind = FEATURE_GROOVE, .profile = PROFILE_RECTANGULAR, .faces = faces};
    vec_store(vec_scale(floor->axis, -1), groove.direction);
    groove.dimensions.of[DIMENSION_DIAMETER] = bore->radius + island->radius;
    groove.dimensions.of[DIMENSION_WIDTH] = width;
    groove.dimensions.of[DIMENSION_DEPTH] =
        fmin(island_top, bore_top) - vec_dot(floor->origin, floor->axis);
    add_feature(recognition, groove);
}

// The other grooves, and threads drawn as rings, are found in each chain of faces about an axis.
static void search_contours(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    bool *searched = ARENA_ARRAY(recognition->arena, bool, brep->face_count);

    for (uint32_t face = 0; face < brep->face_count; face++) {
        enum face_type type = brep_surface(brep, face)->type;
        bool has_axis = type == FACE_CYLINDER || type == FACE_CONE || type == FACE_TORUS;
        if (!has_axis || searched[face] || !is_free(recognition, face))
            continue;

        struct contour contour = contour_through(recognition, face);
        EACH_IN (segment, contour.segments, contour.count)
            searched[segment->face] = true;
        find_ringed_threads(recognition, &contour);
        find_valleys(recognition, &contour);
    }
}

void find_grooves(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (is_shaft(brep_surface(brep, face)) && is_free(recognition, face) &&
            surface_group_of(brep, face) == face)
            try_ring(recognition, faces_on_surface_of(brep, face));

    search_contours(recognition);
}
