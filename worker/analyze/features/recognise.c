#include "worker/analyze/features/state.h"

#include <stdlib.h>

static void finish_feature(const struct brep *brep, struct feature *feature)
{
    vec_store(brep_centre(brep, feature->faces), feature->centre);
    // To a tenth of a micrometre, so that 8 is not 7.9999999.
    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        feature->dimensions.of[i] =
            feature->dimensions.of[i] > 0 && isfinite(feature->dimensions.of[i])
                ? round(feature->dimensions.of[i] * 1e4) / 1e4
                : 0;
}

struct feature *recognition_add(struct recognition *recognition, struct feature feature)
{
    finish_feature(recognition->brep, &feature);
    EACH_ID (face, feature.faces)
        recognition->taken[face] = true;
    *ARENA_PUSH(recognition->arena, recognition->found, recognition->found_count) = feature;
    return &recognition->found[recognition->found_count - 1];
}

void recognition_offer(struct recognition *recognition, struct feature alternative)
{
    struct part *part = recognition->brep->part;
    finish_feature(recognition->brep, &alternative);
    alternative.faces = brep_ids(recognition->arena, recognition->brep, alternative.faces);
    *ARENA_PUSH(recognition->arena, part->alternatives, part->alternative_count) = alternative;
}

bool edge_is_hollow(const struct brep *brep, const struct brep_edge *edge)
{
    enum convexity first = brep_surface(brep, edge->faces[0])->convexity,
                   second = brep_surface(brep, edge->faces[1])->convexity;
    return edge->convexity == CONCAVE ||
           (edge->convexity == TRANSITORY && (first == CONCAVE || second == CONCAVE));
}

bool is_aligned(const struct recognition *recognition, struct vec direction)
{
    EACH_IN (axis, recognition->brep->frame.axes, 3)
        if (directions_parallel(*axis, direction))
            return true;
    return false;
}

void measure_stock(struct recognition *recognition)
{
    // A block has faces on nearly all sides of its box, and they cover this much of it.
    const double least_cover = 0.2;
    const struct brep *brep = recognition->brep;
    struct ids body = {0};
    unsigned sides = 0;
    double covered = 0, surface = 0;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!recognition->raised[face])
            ids_add(recognition->arena, &body, face);
    for (size_t i = 0; i < 3; i++)
        recognition->box[i] = brep_span(brep, body, brep->frame.axes[i]);
    for (size_t i = 0; i < 3; i++) {
        surface += 2 * span_length(recognition->box[(i + 1) % 3]) *
                   span_length(recognition->box[(i + 2) % 3]);
        EACH_ID (face, body) {
            const struct surface *plane = brep_surface(brep, face);
            bool upper = vec_dot(plane->axis, brep->frame.axes[i]) > 0;
            if (plane->type != FACE_PLANE ||
                !directions_parallel(plane->axis, brep->frame.axes[i]) ||
                fabs(vec_dot(vec_from(brep->part->faces[face].centre), brep->frame.axes[i]) -
                     (upper ? recognition->box[i].high : recognition->box[i].low)) > FIT_MARGIN)
                continue;
            recognition->on_stock[face] = true;
            sides |= 1U << (2 * i + upper);
            covered += brep->part->faces[face].area;
        }
    }
    recognition->block = __builtin_popcount(sides) >= 5 && covered >= least_cover * surface;
}

// Equal features together, larger first. The order of the faces decides only among equals.
static int by_kind_and_size(const void *a, const void *b)
{
    const struct feature *first = a, *second = b;
    int order = first->kind != second->kind         ? (int)first->kind - (int)second->kind
                : first->profile != second->profile ? (int)first->profile - (int)second->profile
                                                    : second->through - first->through;
    for (size_t i = 0; i < DIMENSION_COUNT && !order; i++)
        order = (first->dimensions.of[i] < second->dimensions.of[i]) -
                (first->dimensions.of[i] > second->dimensions.of[i]);
    return order ? order
                 : (first->faces.items[0] > second->faces.items[0]) -
                       (first->faces.items[0] < second->faces.items[0]);
}

// The TAAG's concave subgraphs, as far as no feature has claimed their faces.
static void list_unnamed(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    struct taag taag = taag_of(recognition->arena, brep);
    EACH_IN (subgraph, taag.subgraphs, taag.subgraph_count) {
        struct ids faces = brep_indices(recognition->arena, brep, subgraph->faces), left = {0};
        EACH_ID (face, faces)
            if (!recognition->taken[face] && !recognition->on_stock[face])
                ids_add(recognition->arena, &left, face);
        if (subgraph->convexity == CONCAVE && (left.count > 1 || left.count == faces.count))
            *ARENA_PUSH(recognition->arena, brep->part->unnamed, brep->part->unnamed_count) =
                (struct subgraph){CONCAVE, brep_ids(recognition->arena, brep, left)};
    }
}

void features_recognise(struct arena *arena, const struct brep *brep)
{
    struct part *part = brep->part;
    struct recognition recognition = {.arena = arena,
                                      .brep = brep,
                                      .taken = ARENA_ARRAY(arena, bool, brep->face_count),
                                      .blend = ARENA_ARRAY(arena, bool, brep->face_count),
                                      .bevel = ARENA_ARRAY(arena, double, brep->face_count),
                                      .raised = ARENA_ARRAY(arena, bool, brep->face_count),
                                      .footing = ARENA_ARRAY(arena, bool, brep->edge_count),
                                      .on_stock = ARENA_ARRAY(arena, bool, brep->face_count)};
    find_grooves(&recognition);
    find_holes(&recognition);
    mark_blends(&recognition);
    mark_protrusions(&recognition);
    measure_stock(&recognition);
    find_blends(&recognition, false);
    find_ribs(&recognition);

    recognition.space = space_new(arena, brep, recognition.raised);
    find_depressions(&recognition);
    find_blends(&recognition, true);
    find_bosses(&recognition);
    list_unnamed(&recognition);

    part->features = recognition.found;
    part->feature_count = recognition.found_count;
    EACH_IN (feature, part->features, part->feature_count)
        feature->faces = brep_ids(arena, brep, feature->faces);
    if (part->features)
        qsort(part->features, part->feature_count, sizeof *part->features, by_kind_and_size);
    EACH_IN (feature, part->features, part->feature_count)
        feature->id = (uint32_t)(feature - part->features) + 1;
    EACH_IN (alternative, part->alternatives, part->alternative_count)
        alternative->id =
            (uint32_t)(part->feature_count + (size_t)(alternative - part->alternatives)) + 1;
    find_patterns(arena, part);
    find_meetings(arena, brep);
}
