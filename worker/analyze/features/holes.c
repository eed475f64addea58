// A hole is a chain of hollow faces about one axis.
#include "worker/analyze/features/state.h"

// A bore wraps further round than the end of a slot; a counterbore is at most so many times wider.
static const double least_turn = M_PI + 0.05, widest_counterbore = 4;

static bool is_bore(const struct surface *surface)
{
    return surface->type == FACE_CYLINDER && surface->convexity == CONCAVE;
}

static struct span radial_span(const struct brep *brep, uint32_t face, const struct surface *about)
{
    struct span span = span_empty();
    EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count)
        span_include(&span, vec_length(surface_radial(about, *point)));
    return span;
}

// A floor or a shoulder: most of its inner corners are with walls about this axis.
static bool is_floor(const struct brep *brep, uint32_t face, const struct surface *about)
{
    double balance = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        const struct surface *wall = brep_surface(brep, edge_beyond(edge, face));
        if (edge_is_hollow(brep, edge) && !brep->loops[edge->loops[edge_side(edge, face)]].inner)
            balance += wall->convexity == CONCAVE && surface_turns_about(wall, about)
                           ? edge->length
                           : -edge->length;
    }
    return balance > 0;
}

static bool continues(struct recognition *recognition, uint32_t from, uint32_t face,
                      const struct surface *about)
{
    const struct brep *brep = recognition->brep;
    const struct surface *surface = brep_surface(brep, face);
    if (recognition->taken[face] || !surface_turns_about(surface, about))
        return false;
    if (surface->type == FACE_PLANE)
        return is_floor(brep, face, about);
    return surface->convexity == CONCAVE &&
           (brep_surface(brep, from)->type != FACE_PLANE ||
            radial_span(brep, from, about).high <=
                widest_counterbore * radial_span(brep, face, about).high);
}

// Pieces of one bore are one hole where they lie close, and nothing closes it between them.
static bool is_same_hole(const struct brep *brep, struct ids hole, uint32_t face,
                         const struct surface *about)
{
    struct ids piece = {&face, 1};
    struct span ours = brep_span(brep, hole, about->axis),
                theirs = brep_span(brep, piece, about->axis);
    double gap = fmax(theirs.low - ours.high, ours.low - theirs.high),
           side = theirs.low > ours.low ? 1 : -1;
    for (size_t i = 0; i <= hole.count && gap > 0; i++) {
        uint32_t member = i < hole.count ? hole.items[i] : face;
        EACH_ID (index, brep->faces[member].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            if (brep->faces[member].sheet == brep->faces[face].sheet &&
                edge_is_hollow(brep, edge) &&
                vec_dot(edge->normals[!edge_side(edge, member)], about->axis) *
                        (i < hole.count ? side : -side) <
                    -0.1)
                return false;
        }
    }
    return gap <= 2 * (span_length(ours) + span_length(theirs));
}

static struct ids follow(struct recognition *recognition, uint32_t seed)
{
    const struct brep *brep = recognition->brep;
    const struct surface *about = brep_surface(brep, seed);
    struct ids hole = {0};
    ids_add(recognition->arena, &hole, seed);
    recognition->taken[seed] = true;
    EACH_ID (member, hole) {
        EACH_ID (edge, brep->faces[member].edges) {
            uint32_t next = edge_beyond(&brep->edges[edge], member);
            if (continues(recognition, member, next, about)) {
                ids_add(recognition->arena, &hole, next);
                recognition->taken[next] = true;
            }
        }
        if (is_bore(brep_surface(brep, member)))
            EACH_ID (piece, brep->sheets[brep->faces[member].sheet])
                if (!recognition->taken[piece] && is_same_hole(brep, hole, piece, about)) {
                    ids_add(recognition->arena, &hole, piece);
                    recognition->taken[piece] = true;
                }
    }
    return hole;
}

// The face that closes the bore, or -1; and the way to it.
static long find_bottom(const struct brep *brep, struct ids faces, const struct surface *bore,
                        struct vec *inwards)
{
    EACH_ID (face, faces)
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t other = edge_beyond(edge, face);
            if (!surfaces_same(brep_surface(brep, face), bore) || !edge_is_hollow(brep, edge) ||
                !surface_turns_about(brep_surface(brep, other), bore) ||
                radial_span(brep, other, bore).low >
                    bore->radius -
                        FIT_MARGIN * (brep_surface(brep, other)->type == FACE_PLANE ? -1 : 1))
                continue;
            double way = vec_dot(vec_sub(edge->points[0], vec_from(brep->part->faces[face].centre)),
                                 bore->axis);
            *inwards = vec_scale(bore->axis, way < 0 ? -1 : 1);
            return other;
        }
    return -1;
}

struct feature hole_of(struct recognition *recognition, struct ids faces)
{
    const struct brep *brep = recognition->brep;
    const struct surface *bore = brep_surface(brep, faces.items[0]);
    struct feature hole = {.kind = FEATURE_HOLE, .profile = PROFILE_CIRCULAR, .faces = faces};
    double *size = hole.dimensions.of;
    EACH_ID (face, faces)
        if (is_bore(brep_surface(brep, face)) &&
            (!is_bore(bore) || brep_surface(brep, face)->radius < bore->radius))
            bore = brep_surface(brep, face);
    struct vec inwards = bore->axis;
    long bottom = find_bottom(brep, faces, bore, &inwards);
    struct ids walls = {0}, narrow = {0};
    uint32_t widest = faces.items[0];
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        double reach = radial_span(brep, face, bore).high;
        bool is_wider = reach > bore->radius + FIT_MARGIN;
        if (face == bottom && surface->type == FACE_CONE)
            size[DIMENSION_TIP_ANGLE] = surface->half_angle * 360 / M_PI;
        else
            ids_add(recognition->arena, &walls, face);
        if (!is_wider)
            ids_add(recognition->arena, &narrow, face);
        if (is_wider && is_bore(surface) &&
            (size[DIMENSION_COUNTERBORE_DIAMETER] == 0 ||
             2 * surface->radius < size[DIMENSION_COUNTERBORE_DIAMETER])) {
            size[DIMENSION_COUNTERBORE_DIAMETER] = 2 * surface->radius;
            size[DIMENSION_COUNTERBORE_DEPTH] =
                span_length(brep_span(brep, (struct ids){&face, 1}, bore->axis));
        } else if (is_wider && surface->type == FACE_CONE &&
                   2 * reach > size[DIMENSION_COUNTERSINK_DIAMETER]) {
            size[DIMENSION_COUNTERSINK_DIAMETER] = 2 * reach;
            size[DIMENSION_COUNTERSINK_ANGLE] = surface->half_angle * 360 / M_PI;
        }
        widest = reach > radial_span(brep, widest, bore).high ? face : widest;
    }
    // A through hole is drilled from its wider end.
    if (bottom < 0 &&
        vec_dot(vec_sub(brep_centre(brep, narrow), vec_from(brep->part->faces[widest].centre)),
                inwards) < 0)
        inwards = vec_scale(inwards, -1);
    hole.through = bottom < 0;
    size[DIMENSION_DIAMETER] = 2 * bore->radius;
    size[DIMENSION_DEPTH] = span_length(brep_span(brep, walls, bore->axis));
    vec_store(inwards, hole.direction);
    return hole;
}

void find_holes(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    struct keyed *seeds = NULL;
    size_t count = 0;
    for (uint32_t first = 0; first < brep->face_count; first++)
        if (brep->sheets[first].count && is_bore(brep_surface(brep, first)) &&
            brep_turn(recognition->arena, brep, brep->sheets[first], brep_surface(brep, first)) >=
                least_turn)
            EACH_ID (face, brep->sheets[first])
                *ARENA_PUSH(recognition->arena, seeds, count) =
                    (struct keyed){-brep_surface(brep, face)->radius, face};
    // The widest first, so that a floor goes to the bore that it closes.
    keyed_sort(seeds, count);
    EACH_IN (seed, seeds, count) {
        if (recognition->taken[seed->id])
            continue;
        struct feature hole = hole_of(recognition, follow(recognition, seed->id));
        const double *size = recognition_add(recognition, hole)->dimensions.of;
        // A flat-bottomed hole can also be milled.
        if (!hole.through && hole.faces.count == 2 && size[DIMENSION_TIP_ANGLE] == 0 &&
            size[DIMENSION_DEPTH] < size[DIMENSION_DIAMETER]) {
            hole.kind = FEATURE_POCKET;
            recognition_offer(recognition, hole);
        }
    }
}
