// Finds the pockets, passages, slots and steps that are plain prisms (prism.h).
//
// 1. Faces that share an inner corner make a piece (pieces.h), and each piece is read (reading.h).
// 2. Pieces that other cuts have parted are joined again.
// 3. Each piece that has a name is a feature. One without may be split into two.
#include "worker/analyze/features/pieces.h"

#include "worker/analyze/features/blends.h"

#include <assert.h>

// The foot of a protrusion joins nothing, or a boss would be a wall of the pocket that it stands
// in.
const struct ids *sets_by_inner_corners(const struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    uint32_t *partition = partition_new(recognition->arena, brep->face_count);

    for (size_t index = 0; index < brep->edge_count; index++) {
        const struct brep_edge *edge = &brep->edges[index];
        bool are_free =
            is_free(recognition, edge->faces[0]) && is_free(recognition, edge->faces[1]);
        if (are_free && !recognition->is_foot[index] && is_inner_corner(brep, edge))
            partition_join(partition, edge->faces[0], edge->faces[1]);
    }
    return partition_sets(recognition->arena, partition, brep->face_count);
}

// Partitions the faces into regions, which the sides of the stock part from each other. Only pieces
// of one region are tried together, which spares most pairs.
static uint32_t *partition_into_regions(const struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    uint32_t *regions = partition_new(recognition->arena, brep->face_count);

    EACH_IN (edge, brep->edges, brep->edge_count)
        if (!recognition->on_stock[edge->faces[0]] && !recognition->on_stock[edge->faces[1]])
            partition_join(regions, edge->faces[0], edge->faces[1]);

    // A cut that parts the stock leaves pieces that have only a surface in common.
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!recognition->on_stock[face])
            partition_join(regions, face, surface_group_of(brep, face));
    return regions;
}

// Whether a face without inner corners can still be a piece of a depression: a concave face that is
// no fillet, or any plane that a cut has made.
static bool is_lone_wall(const struct recognition *recognition, uint32_t face)
{
    const struct surface *surface = brep_surface(recognition->brep, face);
    if (surface->convexity == CONCAVE)
        return !recognition->is_blend[face];
    return surface->type == FACE_PLANE && recognition->is_cut[face];
}

// Each piece is stored under its first face, and the other places stay empty.
static struct piece *find_pieces(struct recognition *recognition)
{
    size_t face_count = recognition->brep->face_count;
    const struct ids *sets = sets_by_inner_corners(recognition);
    struct piece *pieces = ARENA_ARRAY(recognition->arena, struct piece, face_count);

    for (uint32_t first = 0; first < face_count; first++) {
        if (!sets[first].count || !is_free(recognition, first))
            continue;
        if (sets[first].count > 1 || is_lone_wall(recognition, first))
            pieces[first] = piece_of(recognition, sets[first]);
    }
    return pieces;
}

static void join_in_each_region(struct recognition *recognition, struct piece *pieces)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;

    uint32_t *regions = partition_into_regions(recognition);
    struct ids *groups = ARENA_ARRAY(arena, struct ids, brep->face_count);
    for (uint32_t first = 0; first < brep->face_count; first++)
        if (pieces[first].faces.count)
            ids_add(arena, &groups[partition_find(regions, first)], first);

    EACH_IN (group, groups, brep->face_count)
        if (group->count > 1)
            join_pieces(recognition, pieces, *group);
}

// Whether a fillet is the round corner that a cutter leaves between two walls. Such a corner
// belongs to its depression, while a fillet along the floor is a feature of its own.
static bool is_cutter_corner(const struct feature *depression, const struct surface *fillet)
{
    return depression->kind != FEATURE_STEP &&
           is_upright_round(fillet, vec_from(depression->direction));
}

static void add_fillet_alternative(struct recognition *recognition, uint32_t face)
{
    const struct surface *surface = brep_surface(recognition->brep, face);
    struct feature fillet = {.kind = FEATURE_FILLET, .faces = one_face(&face)};

    fillet.dimensions.of[DIMENSION_RADIUS] = blend_radius(recognition->brep, face);
    vec_store(surface->axis, fillet.direction);
    add_alternative(recognition, fillet);
}

// Leaves the blends out of a depression's faces, but for its corners, whose radius it gets.
static struct feature with_only_corners(struct recognition *recognition, struct feature feature)
{
    struct ids faces = feature.faces;
    double tightest_corner = INFINITY;
    feature.faces = (struct ids){0};

    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(recognition->brep, face);
        if (recognition->is_relief[face]) {
            tightest_corner = fmin(tightest_corner, surface->radius);
        } else if (recognition->is_blend[face]) {
            if (!is_cutter_corner(&feature, surface))
                continue;
            tightest_corner = fmin(tightest_corner, blend_radius(recognition->brep, face));
            add_fillet_alternative(recognition, face);
        }
        ids_add(recognition->arena, &feature.faces, face);
    }

    if (isfinite(tightest_corner)) {
        feature.dimensions.of[DIMENSION_RADIUS] = tightest_corner;
        feature.dimensions.of[DIMENSION_CORNER_RADIUS] = tightest_corner;
    }
    return feature;
}

void add_depression(struct recognition *recognition, struct feature feature)
{
    feature = with_only_corners(recognition, feature);
    if (feature.faces.count)
        add_feature(recognition, feature);
}

static void add_reading(struct recognition *recognition, const struct reading *reading)
{
    assert(reading->is_named);
    struct feature feature = with_only_corners(recognition, reading->feature);
    if (!feature.faces.count)
        return;
    add_feature(recognition, feature);

    if (reading->may_be_closed) {
        feature.kind = feature.through ? FEATURE_PASSAGE : FEATURE_POCKET;
        add_alternative(recognition, feature);
    }
}

// A wide bevel that a whole depression has left out is a chamfer, as a narrow one is.
static void confirm_chamfers(struct recognition *recognition, const struct piece *piece)
{
    EACH_ID (face, piece->faces)
        if (recognition->bevels[face].kind == BEVEL_WIDE)
            recognition->bevels[face].kind = BEVEL_NARROW;
}

static void add_piece(struct recognition *recognition, const struct piece *piece)
{
    if (piece->reading.is_named) {
        add_reading(recognition, &piece->reading);
        if (piece->reading.is_whole)
            confirm_chamfers(recognition, piece);
        return;
    }

    struct reading halves[2];
    if (split_piece(recognition, piece, halves)) {
        add_reading(recognition, &halves[0]);
        add_reading(recognition, &halves[1]);
    }
}

void find_depressions(struct recognition *recognition)
{
    struct piece *pieces = find_pieces(recognition);
    join_in_each_region(recognition, pieces);

    EACH_IN (piece, pieces, recognition->brep->face_count)
        if (piece->faces.count)
            add_piece(recognition, piece);
}
