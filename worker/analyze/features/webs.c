// Finds webs: ribs that run into walls, such as the gusset of a bracket. A web stands on no loop of
// its own, so it is found from its crest, a narrow face between two equal planes that stand back to
// back on one ground.
//
//             crest
//             +---+
//        side |###| side
//     --------+###+-------- ground
//     #####################
#include "worker/analyze/features/recognition.h"

struct web {
    uint32_t crest;
    uint32_t sides[2];
    uint32_t ground;
    double thickness;
};

// Of two surface groups, the one with more area. `so_far` may be NO_FACE.
static uint32_t larger_surface(const struct brep *brep, uint32_t so_far, uint32_t face)
{
    if (so_far == NO_FACE || is_clearly_more(brep_area(brep, faces_on_surface_of(brep, face)),
                                             brep_area(brep, faces_on_surface_of(brep, so_far))))
        return surface_group_of(brep, face);
    return so_far;
}

// The largest surface group that a side has an inner corner with, looking through a fillet there;
// or NO_FACE.
static uint32_t ground_of(const struct recognition *recognition, uint32_t side)
{
    const struct brep *brep = recognition->brep;
    uint32_t ground = NO_FACE;

    EACH_ID (index, brep->faces[side].edges) {
        if (!is_inner_corner(brep, &brep->edges[index]))
            continue;

        uint32_t next = edge_beyond(&brep->edges[index], side);
        if (!recognition->is_blend[next]) {
            ground = larger_surface(brep, ground, next);
            continue;
        }
        EACH_ID (further, brep->faces[next].edges) {
            uint32_t beyond_fillet = edge_beyond(&brep->edges[further], next);
            if (beyond_fillet != side && is_inner_corner(brep, &brep->edges[further]))
                ground = larger_surface(brep, ground, beyond_fillet);
        }
    }
    return ground;
}

// Whether the face beyond one of the crest's edges can be a side of a web.
static bool leads_to_side(const struct recognition *recognition, uint32_t crest,
                          const struct brep_edge *edge)
{
    const struct brep *brep = recognition->brep;
    uint32_t side = edge_beyond(edge, crest);
    return brep_surface(brep, side)->type == FACE_PLANE && !is_inner_corner(brep, edge) &&
           is_free(recognition, side) && !recognition->on_stock[side];
}

// Fills in the web and returns true, if these two edges of the crest are the long sides of one.
static bool is_web_between(const struct recognition *recognition, uint32_t crest,
                           const struct brep_edge *one, const struct brep_edge *other,
                           struct web *web)
{
    const struct brep *brep = recognition->brep;
    if (!leads_to_side(recognition, crest, one) || !leads_to_side(recognition, crest, other))
        return false;

    uint32_t left = edge_beyond(one, crest);
    uint32_t right = edge_beyond(other, crest);
    struct vec normal = brep_surface(brep, left)->axis;
    if (vec_dot(normal, brep_surface(brep, right)->axis) > WEB_OPPOSITE_COSINE)
        return false;

    double thickness = vec_dot(vec_sub(one->points[0], other->points[0]), normal);
    if (thickness <= 0 || RIB_MIN_SLENDERNESS * thickness > fmin(one->length, other->length))
        return false;
    if (fabs(face_area(brep, left) / face_area(brep, right) - 1) > WEB_SAME_AREA)
        return false;

    uint32_t ground = ground_of(recognition, left);
    if (ground == NO_FACE || ground != ground_of(recognition, right))
        return false;

    enum face_type ground_type = brep_surface(brep, ground)->type;
    *web = (struct web){
        .crest = crest, .sides = {left, right}, .ground = ground, .thickness = thickness};
    return ground_type == FACE_PLANE || ground_type == FACE_CYLINDER;
}

static bool are_neighbours(const struct brep *brep, uint32_t face, uint32_t other)
{
    EACH_ID (edge, brep->faces[face].edges)
        if (edge_beyond(&brep->edges[edge], face) == other)
            return true;
    return false;
}

// The web's crest and sides, with its ends. An end touches both sides, and is about as narrow as
// the crest.
static struct ids faces_of_web(const struct recognition *recognition, const struct web *web)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct vec across = brep_surface(brep, web->sides[0])->axis;

    struct ids faces = {0};
    ids_add(arena, &faces, web->crest);
    ids_add(arena, &faces, web->sides[0]);
    ids_add(arena, &faces, web->sides[1]);

    EACH_ID (index, brep->faces[web->sides[0]].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t end = edge_beyond(edge, web->sides[0]);
        if (!recognition->taken[end] && !is_inner_corner(brep, edge) &&
            are_neighbours(brep, web->sides[1], end) &&
            extent_along(brep, one_face(&end), across) < WEB_END_MAX_WIDTH * web->thickness)
            ids_add(arena, &faces, end);
    }
    return ids_sorted(arena, faces);
}

static void add_web(struct recognition *recognition, const struct web *web)
{
    const struct brep *brep = recognition->brep;
    struct ids faces = faces_of_web(recognition, web);
    EACH_ID (face, faces)
        recognition->protrudes[face] = true;

    // It rises along the ground's normal below its crest.
    struct vec up;
    surface_foot(brep_surface(brep, web->ground), face_centre(brep, web->crest), &up);
    add_rib(recognition, faces, up);
}

// Tries every pair of the face's edges as the long sides of a crest.
static void try_as_crest(struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    struct ids edges = brep->faces[face].edges;
    if (edges.count > CREST_MAX_EDGES)
        return;

    for (size_t i = 0; i < edges.count; i++) {
        for (size_t j = 0; j < i; j++) {
            struct web web;
            if (is_web_between(recognition, face, &brep->edges[edges.items[i]],
                               &brep->edges[edges.items[j]], &web)) {
                add_web(recognition, &web);
                return;
            }
        }
    }
}

void find_webs(struct recognition *recognition)
{
    // A crest on the stock is the wall that two cuts have left between them, and no rib.
    for (uint32_t face = 0; face < recognition->brep->face_count; face++)
        if (is_free(recognition, face) && !recognition->protrudes[face] &&
            !recognition->on_stock[face])
            try_as_crest(recognition, face);
}
