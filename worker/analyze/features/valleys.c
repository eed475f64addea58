// Finds the grooves in a contour, as the places where water would stand in it. The contour is held
// four ways up: for grooves in a shaft, in a bore, and in either end.
//
//     ####|                 |####     Each valley fills to its lower rim, and is a groove. The
//     ####|  2              |####     filled contour may have wider valleys, whose floors are the
//     ####+----+ . . . +----+####     lands beside the first ones. They are grooves too.
//     #########|   1   |#########
//     #########+-------+#########
#include "worker/analyze/features/contour.h"

enum way_up { UP_OUTWARDS, UP_INWARDS, UP_ALONG, UP_AGAINST };

static const enum way_up radial_first[] = {UP_OUTWARDS, UP_INWARDS, UP_ALONG, UP_AGAINST};

// A point of the contour as it is held. A floor runs towards greater x.
struct level_point {
    double x, height;
};

struct slope {
    uint32_t face;
    struct level_point start, end;
    double lowest; // below both ends, in the bottom of a round groove
};

struct landscape {
    struct recognition *recognition;
    const struct surface *axis;
    enum way_up way;
    struct slope *slopes;
    size_t count;
};

// The slopes from `first` to `last` fall, run level or dip, and rise. The floor is those from
// `floor` up to `rise`, and has none in a V.
struct valley {
    size_t first, floor, rise, last;
    double bottom, rim; // heights; the rim is the lower one
};

static bool is_radial(enum way_up way)
{
    return way == UP_OUTWARDS || way == UP_INWARDS;
}

static struct level_point held(enum way_up way, struct section_point point)
{
    switch (way) {
    case UP_OUTWARDS:
        return (struct level_point){.x = point.along, .height = point.radius};
    case UP_INWARDS:
        return (struct level_point){.x = -point.along, .height = -point.radius};
    case UP_ALONG:
        return (struct level_point){.x = -point.radius, .height = point.along};
    default:
        return (struct level_point){.x = point.radius, .height = -point.along};
    }
}

static struct slope slope_of(const struct landscape *land, const struct segment *segment)
{
    struct slope slope = {.face = segment->face,
                          .start = held(land->way, segment->start),
                          .end = held(land->way, segment->end)};
    slope.lowest = fmin(slope.start.height, slope.end.height);

    // A concave torus dips if it passes under the centre of its tube.
    const struct surface *surface = brep_surface(land->recognition->brep, segment->face);
    if (surface->type == FACE_TORUS && surface->convexity == CONCAVE) {
        struct section_point tube = {.along = vec_dot(surface->origin, land->axis->axis),
                                     .radius = surface->radius};
        struct level_point centre = held(land->way, tube);
        if (slope.start.x < centre.x - FIT_MARGIN && slope.end.x > centre.x + FIT_MARGIN)
            slope.lowest = centre.height - surface->tube;
    }
    return slope;
}

static bool dips(const struct slope *slope)
{
    return slope->lowest < fmin(slope->start.height, slope->end.height) - SAME_PLACE;
}

static bool falls(const struct slope *slope)
{
    return !dips(slope) && slope->start.height > slope->end.height + FIT_MARGIN;
}

static bool rises(const struct slope *slope)
{
    return !dips(slope) && slope->end.height > slope->start.height + FIT_MARGIN;
}

static bool is_floor(const struct slope *slope)
{
    return !falls(slope) && !rises(slope) && slope->end.x >= slope->start.x - FIT_MARGIN;
}

// Fills in the valley whose bottom begins at this slope, and returns whether there is one.
static bool valley_at(const struct landscape *land, size_t floor, struct valley *valley)
{
    const struct slope *slopes = land->slopes;
    if (!dips(&slopes[floor]) &&
        (floor == 0 || !falls(&slopes[floor - 1]) || falls(&slopes[floor])))
        return false;

    size_t rise = floor;
    double bottom = slopes[floor].lowest;
    if (dips(&slopes[floor]))
        rise++;
    else
        while (rise < land->count && is_floor(&slopes[rise]) && !dips(&slopes[rise]))
            rise++;

    size_t first = floor;
    while (first > 0 && falls(&slopes[first - 1]))
        first--;
    size_t end = rise;
    while (end < land->count && rises(&slopes[end]))
        end++;
    if (end == rise && !dips(&slopes[floor]))
        return false;

    // What lies wholly above the lower rim is no part of it.
    double rim = fmin(slopes[first].start.height, slopes[end - 1].end.height);
    while (first < floor && slopes[first].lowest >= rim - FIT_MARGIN)
        first++;
    while (end > rise && slopes[end - 1].lowest >= rim - FIT_MARGIN)
        end--;
    if (rim - bottom <= FIT_MARGIN || first >= end)
        return false;

    *valley = (struct valley){.first = first,
                              .floor = floor,
                              .rise = rise,
                              .last = end - 1,
                              .bottom = bottom,
                              .rim = rim};
    return slopes[valley->last].end.x > slopes[first].start.x + FIT_MARGIN;
}

static void fill(struct landscape *land, const struct valley *valley)
{
    for (size_t i = valley->first; i <= valley->last; i++) {
        struct slope *slope = &land->slopes[i];
        slope->start.height = fmax(slope->start.height, valley->rim);
        slope->end.height = fmax(slope->end.height, valley->rim);
        slope->lowest = fmax(slope->lowest, valley->rim);
    }
}

// ---- Naming a valley

// One side of a valley.
struct side {
    bool is_upright; // it has a wall at right angles to the floor
    bool is_slanted; // it has a cone, and no such wall
    double x;        // of that wall, or else where the side passes the rim
    double lean;     // radians from upright, of its cone
};

static struct side side_of(const struct landscape *land, const struct valley *valley, bool is_left)
{
    const struct slope *outermost = &land->slopes[is_left ? valley->first : valley->last];
    struct level_point top = is_left ? outermost->start : outermost->end;
    struct level_point foot = is_left ? outermost->end : outermost->start;
    struct side side = {.x = top.x};
    if (top.height > valley->rim + FIT_MARGIN && !dips(outermost))
        side.x =
            foot.x + (top.x - foot.x) * (valley->rim - foot.height) / (top.height - foot.height);

    size_t from = is_left ? valley->first : valley->rise;
    size_t to = is_left ? valley->floor : valley->last + 1;
    for (size_t i = from; i < to; i++) {
        const struct slope *slope = &land->slopes[i];
        const struct surface *surface = brep_surface(land->recognition->brep, slope->face);
        if (surface->type == FACE_PLANE || surface->type == FACE_CYLINDER)
            return (struct side){.is_upright = true, .x = slope->start.x};
        if (surface->type == FACE_CONE) {
            side.is_slanted = true;
            side.lean = is_radial(land->way) ? M_PI / 2 - surface->half_angle : surface->half_angle;
        }
    }
    return side;
}

static enum profile profile_of(const struct landscape *land, const struct valley *valley,
                               const struct side sides[2])
{
    bool has_floor = valley->rise > valley->floor;
    bool is_round = has_floor && dips(&land->slopes[valley->floor]);

    if (sides[0].is_upright && sides[1].is_upright)
        return is_round ? PROFILE_ROUND_BOTTOMED : PROFILE_RECTANGULAR;
    if (sides[0].is_slanted && sides[1].is_slanted)
        return has_floor && !is_round ? PROFILE_TRAPEZOIDAL : PROFILE_VEE;
    if (is_round && !sides[0].is_slanted && !sides[1].is_slanted)
        return PROFILE_CIRCULAR;
    return PROFILE_OTHER;
}

// Whether a slope is one of the groove's own faces. Its blends are features of their own, and a
// wall that rises far above the other is a shoulder of the part.
static bool is_own_face(const struct landscape *land, const struct valley *valley,
                        const struct side sides[2], size_t index)
{
    const struct recognition *recognition = land->recognition;
    const struct slope *slope = &land->slopes[index];
    if (recognition->taken[slope->face])
        return false;
    if (index >= valley->floor && index < valley->rise)
        return !recognition->in_groove[slope->face] ||
               !is_blend_or_chamfer(recognition, slope->face);

    double height = fmax(slope->start.height, slope->end.height) - valley->bottom;
    if (height > GROOVE_MAX_WALL_RATIO * (valley->rim - valley->bottom) &&
        height > sides[1].x - sides[0].x)
        return false;

    const struct side *side = &sides[index < valley->floor ? 0 : 1];
    bool is_flank = side->is_slanted && !is_chamfer(recognition, slope->face);
    if (sides[0].is_slanted && sides[1].is_slanted)
        is_flank = true;
    if (is_flank && brep_surface(recognition->brep, slope->face)->type == FACE_CONE)
        return true;
    return !is_blend_or_chamfer(recognition, slope->face);
}

// Adds a face, and the other pieces that cuts across the groove have made of it.
static void add_with_pieces(const struct landscape *land, uint32_t face, struct ids *faces)
{
    const struct recognition *recognition = land->recognition;
    const struct brep *brep = recognition->brep;
    struct ids pieces = faces_on_surface_of(brep, face);
    ids_add(recognition->arena, faces, face);
    if (pieces.count == 1 || pieces.count > CONTOUR_MAX_EDGES)
        return;

    struct span along = brep_span(brep, one_face(&face), land->axis->axis);
    struct span radii = radial_span(brep, one_face(&face), land->axis);
    EACH_ID (piece, pieces)
        if (piece != face && !recognition->taken[piece] &&
            span_holds(along, vec_dot(face_centre(brep, piece), land->axis->axis)) &&
            span_holds(radii, vec_length(surface_radial(land->axis, point_within(brep, piece)))))
            ids_add(recognition->arena, faces, piece);
}

// Some valleys are just the part's shape: a long shank between two collars, the meeting of a taper
// and a shoulder, or a round pocket with a slim boss in it.
static bool is_groove(const struct landscape *land, const struct valley *valley,
                      const struct side sides[2])
{
    double width = sides[1].x - sides[0].x;
    if (valley->rise == valley->floor && fmax(sides[0].lean, sides[1].lean) > GROOVE_MAX_LEAN)
        return false;
    if (is_radial(land->way))
        return width <= GROOVE_MAX_WIDTH * 2 * fabs(valley->bottom);

    double rims = land->slopes[valley->first].start.height - land->slopes[valley->last].end.height;
    double island_radius = fmin(fabs(sides[0].x), fabs(sides[1].x));
    return fabs(rims) <= FIT_MARGIN || width <= island_radius;
}

static void measure_groove(const struct landscape *land, const struct valley *valley,
                           const struct side sides[2], struct feature *groove)
{
    double *dimensions = groove->dimensions.of;
    dimensions[DIMENSION_WIDTH] = sides[1].x - sides[0].x;
    dimensions[DIMENSION_DEPTH] = valley->rim - valley->bottom;
    dimensions[DIMENSION_DIAMETER] =
        is_radial(land->way) ? 2 * fabs(valley->bottom) : fabs(sides[0].x + sides[1].x);
    if (sides[0].is_slanted && sides[1].is_slanted)
        dimensions[DIMENSION_ANGLE] = to_degrees(sides[0].lean + sides[1].lean);

    const struct slope *floor = &land->slopes[valley->floor];
    if (dips(floor)) {
        const struct surface *torus = brep_surface(land->recognition->brep, floor->face);
        dimensions[DIMENSION_RADIUS] = torus->tube;
        if (groove->profile == PROFILE_CIRCULAR)
            dimensions[DIMENSION_DIAMETER] = 2 * torus->radius;
    }
    vec_store(vec_scale(land->axis->axis, land->way == UP_ALONG ? -1 : 1), groove->direction);
}

// A groove in a flat face needs both of its walls to go round. A boss beside a short hollow that
// happens to share its axis stands in no groove.
static bool both_walls_go_round(const struct landscape *land, const struct valley *valley)
{
    const struct recognition *recognition = land->recognition;
    struct ids walls[2] = {{0}, {0}};
    for (size_t i = valley->first; i <= valley->last; i++) {
        uint32_t face = land->slopes[i].face;
        bool is_floor = i >= valley->floor && i < valley->rise;
        if (!is_floor && brep_surface(recognition->brep, face)->type != FACE_PLANE)
            add_with_pieces(land, face, &walls[i < valley->floor ? 0 : 1]);
    }
    EACH_IN (wall, walls, COUNT_OF(walls))
        if (wall->count > 0 &&
            brep_turn(recognition->arena, recognition->brep, *wall, land->axis) < GROOVE_MIN_TURN)
            return false;
    return true;
}

static void add_groove(const struct landscape *land, const struct valley *valley)
{
    struct recognition *recognition = land->recognition;
    const struct side sides[2] = {side_of(land, valley, true), side_of(land, valley, false)};
    if (!is_groove(land, valley, sides))
        return;
    if (!is_radial(land->way) && !both_walls_go_round(land, valley))
        return;

    // A valley of which nothing is left at the bottom has been found already, or is a thread's.
    struct feature groove = {.kind = FEATURE_GROOVE, .profile = profile_of(land, valley, sides)};
    struct ids at_bottom = {0};
    struct ids rounds = {0};
    for (size_t i = valley->first; i <= valley->last; i++) {
        uint32_t face = land->slopes[i].face;
        if (runs_on_sideways(recognition->brep, face))
            return;
        if (brep_surface(recognition->brep, face)->type != FACE_PLANE)
            add_with_pieces(land, face, &rounds);
        if (!is_own_face(land, valley, sides, i))
            continue;
        add_with_pieces(land, face, &groove.faces);
        if (valley->rise == valley->floor || (i >= valley->floor && i < valley->rise))
            ids_add(recognition->arena, &at_bottom, face);
    }
    if (!at_bottom.count ||
        brep_turn(recognition->arena, recognition->brep, rounds, land->axis) < GROOVE_MIN_TURN)
        return;

    for (size_t i = valley->first; i <= valley->last; i++) {
        uint32_t face = land->slopes[i].face;
        if (is_blend_or_chamfer(recognition, face))
            recognition->in_groove[face] = true;
    }
    groove.faces = ids_sorted(recognition->arena, groove.faces);
    measure_groove(land, valley, sides, &groove);
    add_feature(recognition, groove);
}

// Fills every valley once, and returns whether there was any.
static bool fill_valleys(struct landscape *land)
{
    bool found = false;
    for (size_t i = 0; i < land->count; i++) {
        struct valley valley;
        if (!valley_at(land, i, &valley))
            continue;
        add_groove(land, &valley);
        fill(land, &valley);
        found = true;
        i = valley.last;
    }
    return found;
}

void find_valleys(struct recognition *recognition, const struct contour *contour)
{
    struct landscape land = {.recognition = recognition,
                             .axis = contour->axis,
                             .slopes =
                                 ARENA_ARRAY(recognition->arena, struct slope, contour->count),
                             .count = contour->count};

    EACH_IN (way, radial_first, COUNT_OF(radial_first)) {
        land.way = *way;
        for (size_t i = 0; i < land.count; i++)
            land.slopes[i] = slope_of(&land, &contour->segments[i]);

        for (size_t depth = 0; depth < GROOVE_MAX_NESTING; depth++)
            if (!fill_valleys(&land))
                break;
    }
}
