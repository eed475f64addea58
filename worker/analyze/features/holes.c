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
    if (!is_free(recognition, next) || !surface_turns_about(surface, about))
        return false;

    if (surface->type == FACE_PLANE)
        return is_bottom_or_shoulder(brep, next, about);
    if (surface->convexity != CONCAVE || recognition->in_groove[next])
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

// Whether a bore goes from one flat face to another and nothing else, as in the cheek of a fork.
static bool is_in_cheek(const struct brep *brep, uint32_t bore)
{
    EACH_ID (index, brep->faces[bore].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t other = edge_beyond(edge, bore);
        if (brep_surface(brep, other)->type != FACE_PLANE || !is_on_inner_loop(brep, edge, other))
            return false;
    }
    return true;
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

    struct span whole = brep_span(brep, faces_on_surface_of(brep, piece), about->axis);
    if (is_in_cheek(brep, piece) && gap > CHEEKS_MIN_GAP * (span_length(whole) - gap))
        return false;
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

        if (!is_hole_wall(brep_surface(brep, face)))
            continue;
        struct ids pieces = faces_on_surface_of(brep, face);
        EACH_ID (piece, pieces)
            if (!recognition->taken[piece] && is_same_hole(brep, hole, piece, about))
                take_into_hole(recognition, &hole, piece);
    }
    return hole;
}

// Whether a face beside a bore is a flat of the roof that makes a teardrop of a hole, so that it
// can be printed without support.
static bool is_roof(const struct brep *brep, uint32_t face, const struct surface *bore)
{
    const struct surface *surface = brep_surface(brep, face);
    return is_bore(bore) && surface->type == FACE_PLANE &&
           directions_square(surface->axis, bore->axis) &&
           brep->faces[face].edges.count <= CHAMFER_MAX_EDGES &&
           radial_span(brep, one_face(&face), bore).high <= TEARDROP_MAX_REACH * bore->radius;
}

// A piece of a bore is a stretch of some longer wall, and no hole, if it runs on smoothly into
// that wall, or is a short arc between two inner corners. One that nearly closes is a hole in any
// case, with the rounded lips of a clamp's slit or of a keyway.
static bool is_stretch_of_wall(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *bore = brep_surface(brep, face);
    double turn = brep_turn(recognition->arena, brep, one_face(&face), bore);

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (edge->convexity == CONVEX || !runs_along(edge, bore->axis))
            continue;
        if (turn < BORE_MIN_TURN)
            return true;
        if (turn <= SLIT_BORE_MIN_TURN && edge->convexity == TRANSITORY &&
            !is_roof(brep, edge_beyond(edge, face), bore))
            return true;
    }
    return false;
}

// Adds the roofs of a hole's bores to its faces, once it has been measured without them. The flat
// of a D-shaped hole is taken in the same way.
static void add_roofs(struct recognition *recognition, struct feature *hole)
{
    const struct brep *brep = recognition->brep;
    size_t round_count = hole->faces.count;
    for (size_t i = 0; i < round_count; i++) {
        const struct surface *bore = brep_surface(brep, hole->faces.items[i]);
        struct ids reached = {0};
        if (is_bore(bore))
            ids_add(recognition->arena, &reached, hole->faces.items[i]);

        // The list grows while it is walked.
        EACH_ID (face, reached) {
            EACH_ID (index, brep->faces[face].edges) {
                uint32_t next = edge_beyond(&brep->edges[index], face);
                if (is_free(recognition, next) && is_inner_corner(brep, &brep->edges[index]) &&
                    is_roof(brep, next, bore)) {
                    ids_add(recognition->arena, &reached, next);
                    take_into_hole(recognition, &hole->faces, next);
                }
            }
        }
    }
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
        if (surface_group_of(brep, first) != first || !is_hole_wall(surface))
            continue;

        struct ids pieces = faces_on_surface_of(brep, first);
        if (brep_turn(arena, brep, pieces, surface) < BORE_MIN_TURN)
            continue;

        double radius = is_bore(surface) ? surface->radius : radial_span(brep, pieces, surface).low;
        EACH_ID (face, pieces)
            if (!recognition->is_relief[face] && !is_stretch_of_wall(recognition, face))
                *ARENA_PUSH(arena, bores, count) = (struct keyed){.key = -radius, .id = face};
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

// In thin material a countersink may go right through, and leave a cone with two sharp rims.
static bool is_bare_countersink(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *cone = brep_surface(brep, face);
    if (cone->type != FACE_CONE || cone->convexity != CONCAVE ||
        brep->part->faces[face].neighbour_count < 2)
        return false;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (edge->convexity != CONVEX || !is_on_inner_loop(brep, edge, edge_beyond(edge, face)))
            return false;
    }
    return true;
}

// Where a hole comes out in a curved face, the chamfer on its mouth is a spline: a narrow band with
// an outer edge on each side.
static void mark_mouth_chamfers(struct recognition *recognition, const struct feature *hole)
{
    const struct brep *brep = recognition->brep;
    EACH_ID (face, hole->faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t band = edge_beyond(edge, face);
            const struct face *record = &brep->part->faces[band];
            if (edge->convexity != CONVEX || face_type_is_analytic(record->type) ||
                !is_free(recognition, band) || recognition->is_blend[band] ||
                2 * record->area / record->perimeter >
                    MOUTH_CHAMFER_MAX_WIDTH * hole->dimensions.of[DIMENSION_DIAMETER])
                continue;

            double bend = to_degrees(asin(sine_of_lean(brep, band, vec_from(hole->direction))));
            if (bend < MOUTH_CHAMFER_MAX_BEND)
                recognition->bevels[band] =
                    (struct bevel){.kind = BEVEL_NARROW, .angle = round(fmin(bend, 90 - bend))};
        }
    }
}

void find_holes(struct recognition *recognition)
{
    struct ids seeds = list_seeds(recognition);
    EACH_ID (seed, seeds) {
        if (!is_free(recognition, seed))
            continue;

        struct feature hole = measure_hole(recognition, grow_hole(recognition, seed));
        add_roofs(recognition, &hole);
        hole = add_feature(recognition, hole);
        if (could_be_milled(&hole)) {
            struct feature pocket = hole;
            pocket.kind = FEATURE_POCKET;
            pocket.steps = NULL;
            pocket.step_count = 0;
            pocket.screw = NULL;
            add_alternative(recognition, pocket);
        }
        mark_mouth_chamfers(recognition, &hole);
    }

    for (uint32_t face = 0; face < recognition->brep->face_count; face++)
        if (is_free(recognition, face) && is_bare_countersink(recognition, face))
            add_feature(recognition, measure_hole(recognition, one_face(&face)));
}
