// Completes the features once all are found: it gives each blend its owner, and each owner the
// dimensions that its blends and its draft bear on.
//
//     ###'.         .'###  <- the depth is from the entry face, above the chamfer on the rim
//     #####|       |#####
//     #####'._____.'#####  <- the floor radius
#include "worker/analyze/features/blends.h"

// The blend faces beside a feature, sorted.
static struct ids blends_beside(const struct recognition *recognition,
                                const struct feature *feature)
{
    const struct brep *brep = recognition->brep;
    struct ids blends = {0};
    EACH_ID (face, feature->faces) {
        EACH_ID (index, brep->faces[face].edges) {
            uint32_t other = edge_beyond(&brep->edges[index], face);
            const struct feature *owner = owner_of(recognition, other);
            if (owner && feature_is_blend(owner->kind))
                ids_add(recognition->arena, &blends, other);
        }
    }
    return ids_sorted(recognition->arena, blends);
}

// A blend belongs to the feature that it has the longest border with, if that is a fair share of
// its whole border. A cut that only runs through it has less.
static void find_owner(const struct recognition *recognition, struct feature *blend,
                       double *borders)
{
    const struct brep *brep = recognition->brep;
    struct ids beside = {0};
    double whole = 0;
    EACH_ID (face, blend->faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            const struct feature *other = owner_of(recognition, edge_beyond(edge, face));
            if (other != blend)
                whole += edge->length;
            if (other && !feature_is_blend(other->kind)) {
                borders[other->id] += edge->length;
                ids_add(recognition->arena, &beside, other->id);
            }
        }
    }

    double longest = OWNER_MIN_BORDER * whole;
    beside = ids_sorted(recognition->arena, beside);
    EACH_ID (id, beside) {
        if (is_clearly_more(borders[id], longest)) {
            longest = borders[id];
            blend->of = id;
        }
        borders[id] = 0;
    }
}

// How far the blends reach past the end of some faces, where they begin at that end.
static double reach_past(const struct brep *brep, struct ids faces, struct ids blends,
                         struct vec direction)
{
    double end = brep_span(brep, faces, direction).high;
    double reach = 0;
    EACH_ID (blend, blends) {
        struct span span = brep_span(brep, one_face(&blend), direction);
        bool is_on_curved_rim = !face_type_is_analytic(brep_surface(brep, blend)->type) &&
                                brep_surface(brep, blend)->convexity == CONCAVE && span.low < end;
        if (fabs(span.low - end) <= HIDDEN_MIN_DEPTH || is_on_curved_rim)
            reach = fmax(reach, span.high - end);
    }
    return reach;
}

static void lengthen(double *size, double by)
{
    if (*size > 0)
        *size = rounded_size(*size + by);
}

static void measure_from_entry(const struct recognition *recognition, struct feature *feature,
                               struct ids blends)
{
    const struct brep *brep = recognition->brep;
    struct vec down = vec_from(feature->direction);
    bool has_two_ends = feature->kind == FEATURE_PASSAGE || feature_is_protrusion(feature->kind) ||
                        (feature->kind == FEATURE_HOLE && feature->through);
    double above = reach_past(brep, feature->faces, blends, vec_scale(down, -1));
    double below = has_two_ends ? reach_past(brep, feature->faces, blends, down) : 0;

    double *dimensions = feature->dimensions.of;
    if (feature->kind == FEATURE_PASSAGE && recognition->is_bent)
        return;
    lengthen(&dimensions[DIMENSION_DEPTH], above + below);
    lengthen(&dimensions[DIMENSION_HEIGHT], above + below);

    for (size_t i = 0; i < feature->step_count; i++)
        lengthen(&feature->steps[i].depth, i + 1 == feature->step_count ? above + below : above);
    if (feature->step_count > 1) {
        bool is_at_entry =
            feature->steps[0].diameter >= dimensions[DIMENSION_COUNTERBORE_DIAMETER] &&
            feature->steps[0].diameter > feature->steps[1].diameter;
        lengthen(&dimensions[DIMENSION_COUNTERBORE_DEPTH], is_at_entry ? above : below);
    }
}

// The tightest of the concave fillets that the feature owns, other than its upright corners.
static double floor_radius(const struct recognition *recognition, const struct feature *feature,
                           struct ids blends)
{
    double tightest = INFINITY;
    EACH_ID (face, blends) {
        const struct surface *surface = brep_surface(recognition->brep, face);
        if (owner_of(recognition, face)->of == feature->id && surface->convexity == CONCAVE &&
            fillet_radius(surface) > 0 && !is_upright_round(surface, vec_from(feature->direction)))
            tightest = fmin(tightest, fillet_radius(surface));
    }
    return isfinite(tightest) ? rounded_size(tightest) : 0;
}

// Radians by which a wall leans from the direction; or a negative number if it is no wall.
static double lean_of(const struct surface *surface, struct vec direction)
{
    if (surface->type == FACE_PLANE) {
        double sine = fabs(vec_dot(surface->axis, direction));
        return sine < WALL_MAX_DRAFT ? asin(sine) : -1;
    }
    if (is_upright_round(surface, direction) && directions_parallel(surface->axis, direction))
        return surface->half_angle;
    return -1;
}

// The lean of the largest wall, in degrees, if most of the walls' area shares it.
static double draft_of(const struct brep *brep, const struct feature *feature)
{
    double draft = -1;
    double balance = 0;
    EACH_ID (face, feature->faces) {
        double lean = lean_of(brep_surface(brep, face), vec_from(feature->direction));
        if (lean < 0)
            continue;
        if (draft < 0)
            draft = lean;
        balance +=
            fabs(lean - draft) <= DRAFT_MIN_ANGLE ? face_area(brep, face) : -face_area(brep, face);
    }
    return draft > DRAFT_MIN_ANGLE && balance > 0 ? rounded_size(to_degrees(draft)) : 0;
}

static bool is_milled(enum feature_kind kind)
{
    return kind == FEATURE_POCKET || kind == FEATURE_PASSAGE || kind == FEATURE_SLOT ||
           kind == FEATURE_STEP;
}

void add_details(struct recognition *recognition)
{
    double *borders = ARENA_ARRAY(recognition->arena, double, recognition->feature_count + 1);
    EACH_IN (feature, recognition->features, recognition->feature_count)
        if (feature_is_blend(feature->kind))
            find_owner(recognition, feature, borders);

    EACH_IN (feature, recognition->features, recognition->feature_count) {
        bool has_walls = is_milled(feature->kind) || feature_is_protrusion(feature->kind);
        if (!has_walls && feature->kind != FEATURE_HOLE && feature->kind != FEATURE_GROOVE)
            continue;

        // A notch in a sheet's edge may turn a corner, but it has no floor.
        if (recognition->is_bent &&
            (feature->kind == FEATURE_SLOT || feature->kind == FEATURE_STEP))
            feature->through = true;

        struct ids blends = blends_beside(recognition, feature);
        if (feature->kind != FEATURE_GROOVE)
            measure_from_entry(recognition, feature, blends);
        if (is_milled(feature->kind) || feature->kind == FEATURE_GROOVE)
            feature->dimensions.of[DIMENSION_FLOOR_RADIUS] =
                floor_radius(recognition, feature, blends);
        if (has_walls && (feature->profile != PROFILE_OTHER || feature->kind != FEATURE_STEP))
            feature->dimensions.of[DIMENSION_DRAFT] = draft_of(recognition->brep, feature);
    }
}
