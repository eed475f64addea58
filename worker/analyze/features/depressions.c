// Where two cuts meet, the new edges are convex. So faces that are joined by inner corners belong
// to one feature, and what remains is to join the pieces that other features have cut apart.
#include "worker/analyze/features/state.h"

// Pairs of pieces that are tried in one part.
enum { PAIR_BUDGET = 200000 };

// Pieces are joined on the best evidence first.
enum evidence { SHARE_A_SURFACE, MAKE_A_WHOLE, FIT_A_PROFILE, EVIDENCE_COUNT };

struct piece {
    struct ids faces, sheets;
    struct reading reading;
};

static int merit(const struct reading *reading)
{
    return reading->named + reading->whole +
           (reading->whole && reading->feature.profile != PROFILE_OTHER);
}

// A chamfer in an inner corner is read as a fillet there is. One on a rim is left out, though the
// walls beside it reach past each other.
static struct reading read_without(struct recognition *recognition, struct ids faces,
                                   struct ids chamfers)
{
    struct ids walls = {0};
    EACH_ID (face, faces)
        if (!ids_has(chamfers, face))
            ids_add(recognition->arena, &walls, face);
    EACH_ID (face, chamfers)
        recognition->blend[face] = true;
    struct reading in_corner = read_prism(recognition, faces, false),
                   on_rim = read_prism(recognition, walls, true);
    EACH_ID (face, chamfers)
        recognition->blend[face] = false;
    in_corner.feature.faces = walls;
    return merit(&on_rim) > merit(&in_corner) ? on_rim : in_corner;
}

// Faces with the form of a chamfer are walls, unless the rest reads better without them.
static struct reading read_past_chamfers(struct recognition *recognition, struct ids faces)
{
    enum { MOST_TRIED_ALONE = 12, BEST = 3 };
    struct reading best = read_prism(recognition, faces, false);
    // Each alone, and last all that are narrow.
    for (size_t out = faces.count <= MOST_TRIED_ALONE ? 0 : faces.count;
         out <= faces.count && merit(&best) < BEST; out++) {
        struct ids chamfers = {0};
        EACH_ID (face, faces)
            if (out < faces.count ? at_face == out && recognition->bevel[face] != 0
                                  : recognition->bevel[face] > 0)
                ids_add(recognition->arena, &chamfers, face);
        struct reading rest =
            chamfers.count && chamfers.count + 1 < faces.count
                ? read_without(recognition, faces, ids_sorted(recognition->arena, chamfers))
                : best;
        best = merit(&rest) > merit(&best) ? rest : best;
    }
    return best;
}

static struct piece piece_of(struct recognition *recognition, struct ids faces)
{
    struct piece piece = {.faces = faces, .reading = read_past_chamfers(recognition, faces)};
    EACH_ID (face, faces)
        ids_add(recognition->arena, &piece.sheets, recognition->brep->faces[face].sheet);
    piece.sheets = ids_sorted(recognition->arena, piece.sheets);
    return piece;
}

static bool try_join(struct recognition *recognition, struct piece *a, struct piece *b,
                     enum evidence evidence)
{
    bool share = false;
    EACH_ID (sheet, a->sheets)
        share |= ids_has(b->sheets, sheet);
    size_t wholes = a->reading.whole + b->reading.whole;
    if (evidence == SHARE_A_SURFACE
            ? !share
            : !recognition->block || wholes > (evidence == MAKE_A_WHOLE ? 1 : 0))
        return false;
    // The two sides of a step that comes to a point do not face each other.
    bool facing = face_each_other(recognition, a->faces, b->faces);
    if (!facing && !(share && recognition->block && a->sheets.count <= 3 && b->sheets.count <= 3))
        return false;
    struct ids faces = {0};
    ids_add_all(recognition->arena, &faces, a->faces);
    ids_add_all(recognition->arena, &faces, b->faces);
    struct piece both = piece_of(recognition, faces);
    if (!facing && !(both.reading.whole && both.reading.feature.profile == PROFILE_TWO_SIDED))
        return false;
    bool regular = both.reading.named && both.reading.feature.profile != PROFILE_OTHER;
    if (evidence == SHARE_A_SURFACE ? wholes && !both.reading.whole
                                    : !regular || (evidence == MAKE_A_WHOLE && !both.reading.whole))
        return false;
    *a = both;
    b->faces.count = 0;
    return true;
}

static void join_pieces(struct recognition *recognition, struct piece *pieces, struct ids group,
                        long *budget)
{
    for (enum evidence evidence = 0; evidence<EVIDENCE_COUNT && * budget> 0;) {
        bool joined = false;
        for (size_t i = 0; i < group.count; i++)
            for (size_t j = i + 1;
                 j < group.count && pieces[group.items[i]].faces.count && *budget > 0;
                 j++, --*budget)
                if (pieces[group.items[j]].faces.count)
                    joined |= try_join(recognition, &pieces[group.items[i]],
                                       &pieces[group.items[j]], evidence);
        evidence = joined ? 0 : evidence + 1;
    }
}

// A wide bevel is a chamfer once a depression reads whole without it.
static void confirm_chamfers(struct recognition *recognition, const struct piece *piece)
{
    EACH_ID (face, piece->faces)
        if (piece->reading.whole)
            recognition->bevel[face] = fabs(recognition->bevel[face]);
}

static void add_depression(struct recognition *recognition, const struct reading *reading)
{
    const struct brep *brep = recognition->brep;
    struct feature feature = reading->feature;
    struct ids kept = {0};
    // The round corners of a pocket are its walls; a fillet along its floor is a feature.
    EACH_ID (face, feature.faces) {
        const struct surface *surface = brep_surface(brep, face);
        bool is_wall = feature.kind != FEATURE_STEP && surface->type == FACE_CYLINDER &&
                       directions_parallel(surface->axis, vec_from(feature.direction));
        if (recognition->blend[face] && is_wall) {
            feature.dimensions.of[DIMENSION_RADIUS] = surface->radius;
            recognition_offer(
                recognition,
                (struct feature){.kind = FEATURE_FILLET,
                                 .faces = {&face, 1},
                                 .dimensions = {{[DIMENSION_RADIUS] = surface->radius}},
                                 .direction = {surface->axis.x, surface->axis.y, surface->axis.z}});
        }
        if (!recognition->blend[face] || is_wall)
            ids_add(recognition->arena, &kept, face);
    }
    feature.faces = kept;
    recognition_add(recognition, feature);
    feature.kind = feature.through ? FEATURE_PASSAGE : FEATURE_POCKET;
    if (reading->may_be_closed)
        recognition_offer(recognition, feature);
}

// Of these faces, those that inner corners join to the start without the one that is left out.
static struct ids side_of(struct recognition *recognition, struct ids sorted, uint32_t start,
                          uint32_t left_out)
{
    const struct brep *brep = recognition->brep;
    struct ids side = {0};
    ids_add(recognition->arena, &side, start);
    EACH_ID (face, side)
        EACH_ID (edge, brep->faces[face].edges) {
            uint32_t next = edge_beyond(&brep->edges[edge], face);
            if (next != left_out && ids_has(sorted, next) &&
                edge_is_hollow(brep, &brep->edges[edge]) &&
                !ids_has(ids_sorted(recognition->arena, side), next))
                ids_add(recognition->arena, &side, next);
        }
    return ids_sorted(recognition->arena, side);
}

// Two features with a surface in common have one face there, which ties them together. They are
// taken apart if each is whole, with that face or without it.
static void split_at_shared_face(struct recognition *recognition, struct ids faces)
{
    enum { MOST_FACES = 12 };
    faces = ids_sorted(recognition->arena, faces);
    for (size_t shared = 0; shared < faces.count && faces.count <= MOST_FACES; shared++)
        EACH_ID (start, faces) {
            struct ids side = side_of(recognition, faces, start, faces.items[shared]), rest = {0};
            EACH_ID (face, faces)
                if (!ids_has(side, face))
                    ids_add(recognition->arena, &rest, face);
            if (at_start == shared || side.items[0] != start || side.count < 2 || rest.count < 2)
                continue;
            struct reading ours = read_prism(recognition, side, false),
                           theirs = read_prism(recognition, rest, false);
            if (!ours.whole) {
                ids_add(recognition->arena, &side, faces.items[shared]);
                ours = read_prism(recognition, side, false);
                ours.feature.faces.count--;
            }
            if (ours.whole && theirs.whole) {
                add_depression(recognition, &ours);
                add_depression(recognition, &theirs);
                return;
            }
        }
}

void find_depressions(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    struct arena *arena = recognition->arena;
    uint32_t *joined = partition_new(arena, brep->face_count),
             *touching = partition_new(arena, brep->face_count);
    EACH_IN (edge, brep->edges, brep->edge_count) {
        uint32_t a = edge->faces[0], b = edge->faces[1];
        if (!recognition->taken[a] && !recognition->taken[b] &&
            !recognition->footing[edge - brep->edges] && edge_is_hollow(brep, edge))
            partition_join(joined, a, b);
        if (!recognition->on_stock[a] && !recognition->on_stock[b])
            partition_join(touching, a, b);
    }
    // A cut that parts the stock leaves pieces that touch nothing of each other.
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!recognition->on_stock[face] && brep->face_count < 512)
            partition_join(touching, face, brep->faces[face].sheet);
    const struct ids *sets = partition_sets(arena, joined, brep->face_count);
    struct piece *pieces = ARENA_ARRAY(arena, struct piece, brep->face_count);
    struct ids *groups = ARENA_ARRAY(arena, struct ids, brep->face_count);
    for (uint32_t first = 0; first < brep->face_count; first++) {
        const struct surface *surface = brep_surface(brep, first);
        bool lone_wall = surface->convexity == CONCAVE
                             ? !recognition->blend[first]
                             : recognition->block && surface->type == FACE_PLANE &&
                                   !recognition->on_stock[first] && !recognition->raised[first];
        if (recognition->taken[first] || sets[first].count < (lone_wall ? 1U : 2U))
            continue;
        pieces[first] = piece_of(recognition, sets[first]);
        ids_add(arena, &groups[partition_find(touching, first)], first);
    }
    long budget = PAIR_BUDGET;
    EACH_IN (group, groups, brep->face_count)
        join_pieces(recognition, pieces, *group, &budget);
    if (budget <= 0)
        part_warn(arena, brep->part,
                  "too many of its features interact, so some are listed in pieces");
    EACH_IN (piece, pieces, brep->face_count)
        if (piece->faces.count && piece->reading.named) {
            add_depression(recognition, &piece->reading);
            confirm_chamfers(recognition, piece);
        } else if (recognition->block) {
            split_at_shared_face(recognition, piece->faces);
        }
}
