// Finds holes. A hole is a chain of concave faces about one axis, with the flats between them. It
// is grown from a bore that wraps more than half way round, across edges and across the gaps that
// other cuts have left.
//
//     ###'.           .'###     countersink
//     #####|         |#####     counterbore
//     #####+--+   +--+#####     shoulder
//     ########|   |########     bore
//     #########'.'#########     tip
#include "worker/analyze/features/recognition.h"

// Whether a plane is a hole's bottom or shoulder. It is if, by length, most of the inner corners on
// its outline are with concave walls about the hole's axis.
static bool is_bottom_or_shoulder(const struct brep *brep, uint32_t face,
                                  const struct surface *about)
{
    double balance = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (!is_inner_corner(brep, edge) || is_on_inner_loop(brep, edge, face))
            continue;

        const struct surface *wall = brep_surface(brep, edge_beyond(edge, face));
        if (wall->convexity == CONCAVE && surface_turns_about(wall, about))
            balance += edge->length;
        else
            balance -= edge->length;
    }
    return balance > 0;
}

// Whether the hole goes on from one of its faces into a neighbour.
static bool hole_continues(const struct recognition *recognition, uint32_t from, uint32_t next,
                           const struct surface *about)
{
    const struct brep *brep = recognition->brep;
    const struct surface *surface = brep_surface(brep, next);
    if (recognition->taken[next] || !surface_turns_about(surface, about))
        return false;

    if (surface->type == FACE_PLANE)
        return is_bottom_or_shoulder(brep, next, about);
    if (surface->convexity != CONCAVE)
        return false;
    if (brep_surface(brep, from)->type != FACE_PLANE)
        return true;

    double flat_radius = radial_span(brep, one_face(&from), about).high;
    double next_radius = radial_span(brep, one_face(&next), about).high;
    return flat_radius <= COUNTERBORE_MAX_RATIO * next_radius;
}

// Whether a bore has a bottom at the end that lies in that direction.
static bool is_closed_towards(const struct brep *brep, uint32_t bore, struct vec direction)
{
    EACH_ID (index, brep->faces[bore].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (is_inner_corner(brep, edge) &&
            vec_dot(normal_beyond(edge, bore), direction) < -BORE_END_MIN_COSINE)
            return true;
    }
    return false;
}

// Whether another piece of one of the hole's bores belongs to it. It does if it lies close, and
// neither is closed towards the other.
//
//     ######|    |######     #################
//     ------+    +------     ------+###+------
//                                  |###|
//     ------+    +------     ------+###+------
//     ######|    |######     #################
//          one hole              two holes
static bool is_same_hole(const struct brep *brep, struct ids hole, uint32_t piece,
                         const struct surface *about)
{
    struct span ours = brep_span(brep, hole, about->axis);
    struct span theirs = brep_span(brep, one_face(&piece), about->axis);
    double gap = fmax(theirs.low - ours.high, ours.low - theirs.high);

    if (gap > 0) {
        struct vec to_piece = vec_scale(about->axis, theirs.low > ours.low ? 1 : -1);
        if (is_closed_towards(brep, piece, vec_scale(to_piece, -1)))
            return false;
        EACH_ID (face, hole)
            if (surface_group_of(brep, face) == surface_group_of(brep, piece) &&
                is_closed_towards(brep, face, to_piece))
                return false;
    }
    return gap <= BORE_MAX_GAP_RATIO * (span_length(ours) + span_length(theirs));
}

static void take_into_hole(struct recognition *recognition, struct ids *hole, uint32_t face)
{
    ids_add(recognition->arena, hole, face);
    recognition->taken[face] = true;
}

// Takes all the faces of the hole that this bore is in.
static struct ids grow_hole(struct recognition *recognition, uint32_t seed)
{
    const struct brep *brep = recognition->brep;
    const struct surface *about = brep_surface(brep, seed);
    struct ids hole = {0};
    take_into_hole(recognition, &hole, seed);

    // The list grows while it is walked.
    EACH_ID (face, hole) {
        EACH_ID (edge, brep->faces[face].edges) {
            uint32_t next = edge_beyond(&brep->edges[edge], face);
            if (hole_continues(recognition, face, next, about))
                take_into_hole(recognition, &hole, next);
        }

        if (!is_bore(brep_surface(brep, face)))
            continue;
        struct ids pieces = faces_on_surface_of(brep, face);
        EACH_ID (piece, pieces)
            if (!recognition->taken[piece] && is_same_hole(brep, hole, piece, about))
                take_into_hole(recognition, &hole, piece);
    }
    return hole;
}

// The faces of all bores that wrap far enough round to be holes. The widest come first, so that a
// flat goes to the bore that it closes, and not to a narrower one that is drilled through it.
static struct ids list_seeds(const struct recognition *recognition)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct keyed *bores = NULL;
    size_t count = 0;

    for (uint32_t first = 0; first < brep->face_count; first++) {
        const struct surface *surface = brep_surface(brep, first);
        if (surface_group_of(brep, first) != first || !is_bore(surface))
            continue;

        struct ids pieces = faces_on_surface_of(brep, first);
        if (brep_turn(arena, brep, pieces, surface) < BORE_MIN_TURN)
            continue;
        EACH_ID (face, pieces)
            *ARENA_PUSH(arena, bores, count) = (struct keyed){.key = -surface->radius, .id = face};
    }
    keyed_sort(bores, count);

    struct ids seeds = {0};
    EACH_IN (bore, bores, count)
        ids_add(arena, &seeds, bore->id);
    return seeds;
}

// Whether the hole is just a wall and a flat bottom, and is wider than it is deep.
static bool could_be_milled(const struct feature *hole)
{
    const double *dimensions = hole->dimensions.of;
    return !hole->through && hole->faces.count == 2 && dimensions[DIMENSION_TIP_ANGLE] == 0 &&
           dimensions[DIMENSION_DEPTH] < dimensions[DIMENSION_DIAMETER];
}

void find_holes(struct recognition *recognition)
{
    struct ids seeds = list_seeds(recognition);
    EACH_ID (seed, seeds) {
        if (recognition->taken[seed])
            continue;

        struct ids faces = grow_hole(recognition, seed);
        struct feature hole = add_feature(recognition, measure_hole(recognition, faces));
        if (could_be_milled(&hole)) {
            struct feature pocket = hole;
            pocket.kind = FEATURE_POCKET;
            add_alternative(recognition, pocket);
        }
    }
}
