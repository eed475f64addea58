#include "worker/match/geometric/partners.h"

#include "worker/match/geometric/thresholds.h"

struct partner_list {
    uint32_t *faces; // NULL until it is first needed
    struct partner_block *blocks;
    size_t count;
    size_t version; // of the pairing that it was made from
};

struct partners {
    struct arena *arena;
    const struct pairing *pairing;
    size_t most_blocks;
    struct partner_list *lists; // by picked face
    float *fits;
};

struct partners *partners_new(struct arena *arena, const struct pairing *pairing, size_t capacity)
{
    struct partners *partners = ARENA_NEW(arena, struct partners);
    partners->arena = arena;
    partners->pairing = pairing;
    partners->most_blocks = capacity / FACE_LANES + 1;
    partners->lists = ARENA_ARRAY(arena, struct partner_list, pairing->pick->face_count);
    partners->fits = ARENA_ARRAY(arena, float, partners->most_blocks *FACE_LANES);
    return partners;
}

static void fill_list(const struct pairing *pairing, uint32_t q, struct partner_list *list)
{
    // Each face is written, but counted only if it is a partner.
    size_t count = 0;
    for (uint32_t t = 0; t < pairing->part.surfaces->face_count; t++) {
        list->faces[count] = t;
        count += pairing_weight(pairing, q, t) > 0 ? 1 : 0;
    }
    list->count = count;
    list->version = pairing->version;

    for (size_t i = 0; i < count; i++) {
        const struct surface_face *face = &surface_faces(pairing->part.surfaces)[list->faces[i]];
        struct partner_block *block = &list->blocks[i / FACE_LANES];
        for (size_t axis = 0; axis < 3; axis++)
            block->point[axis][i % FACE_LANES] = face->point[axis];
        block->travel[i % FACE_LANES] = surface_travel(face);
        block->weight[i % FACE_LANES] = pairing_weight(pairing, q, list->faces[i]);
    }
    for (size_t i = count; i % FACE_LANES != 0; i++)
        list->blocks[i / FACE_LANES].weight[i % FACE_LANES] = 0;
}

// Twins have the same weights, and so share a list.
static const struct partner_list *list_of(struct partners *partners, uint32_t q)
{
    const struct pairing *pairing = partners->pairing;
    struct partner_list *list = &partners->lists[pairing->pick->faces[q].first_twin];
    if (!list->faces) {
        const size_t most_faces = partners->most_blocks * FACE_LANES;
        list->faces = ARENA_ARRAY(partners->arena, uint32_t, most_faces);
        list->blocks =
            kernel_array_new(partners->arena, partners->most_blocks, sizeof *list->blocks);
    }
    if (list->version != pairing->version)
        fill_list(pairing, q, list);
    return list;
}

struct fitting_partners partners_at(struct partners *partners, uint32_t q,
                                    struct wanted_place place)
{
    const struct pick *pick = partners->pairing->pick;
    const struct partner_list *list = list_of(partners, q);
    const double reach =
        fabs(place.centre.x) + fabs(place.centre.y) + fabs(place.centre.z) + place.radius;
    struct ring ring = {
        .radius = (float)place.radius,
        .play = (float)(place.play + POSITION_MARGIN * reach),
        .tolerance = (float)(pick->faces[q].tolerance * partners->pairing->scale),
    };
    vec_store_floats(place.centre, ring.centre);
    vec_store_floats(place.axis, ring.axis);
    float most = pick->basis->kernels->ring_fits(
        &ring, list->blocks, (list->count + FACE_LANES - 1) / FACE_LANES, partners->fits);
    return (struct fitting_partners){
        .faces = list->faces, .fits = partners->fits, .count = list->count, .most = most};
}
