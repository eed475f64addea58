// Runs the stages of recognition, and turns what they found into the part's list of features.
//
// A face belongs to one feature at most, and the first stage that takes it keeps it. So the stages
// with the surest evidence come first: faces about one axis, then the blends that can be nothing
// else, then depressions, and last what is left of the blends and the protrusions.
#include "worker/analyze/features/recognition.h"

#include <stdlib.h>

// Lists the TAAG's concave subgraphs, as far as no feature has taken their faces. One face that is
// left over from a larger subgraph is not worth a mention.
static void list_unnamed(struct recognition *recognition)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    struct taag taag = taag_of(arena, brep);

    EACH_IN (subgraph, taag.subgraphs, taag.subgraph_count) {
        if (subgraph->convexity != CONCAVE)
            continue;

        struct ids faces = brep_indices(arena, brep, subgraph->faces);
        struct ids left = {0};
        EACH_ID (face, faces)
            if (!recognition->taken[face] && !recognition->on_stock[face])
                ids_add(arena, &left, face);

        if (left.count > 1 || left.count == faces.count)
            *ARENA_PUSH(arena, brep->part->unnamed, brep->part->unnamed_count) =
                (struct subgraph){.convexity = CONCAVE, .faces = brep_ids(arena, brep, left)};
    }
}

static int ascending(double first, double second)
{
    if (first < second)
        return -1;
    return first > second ? 1 : 0;
}

// The order in which features are listed: by kind and profile as their enums give them, through
// before blind, and larger first. That brings equal features together, in the order of their faces.
static int by_listing_order(const void *a, const void *b)
{
    const struct feature *first = a;
    const struct feature *second = b;

    if (first->kind != second->kind)
        return ascending(first->kind, second->kind);
    if (first->profile != second->profile)
        return ascending(first->profile, second->profile);
    if (first->through != second->through)
        return first->through ? -1 : 1;
    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        if (first->dimensions.of[i] != second->dimensions.of[i])
            return ascending(second->dimensions.of[i], first->dimensions.of[i]);
    return ascending(first->faces.items[0], second->faces.items[0]);
}

// Hands the features to the part, sorted and numbered from 1. The alternatives' numbers follow on.
static void list_features(struct recognition *recognition)
{
    struct part *part = recognition->brep->part;
    part->features = recognition->features;
    part->feature_count = recognition->feature_count;

    EACH_IN (feature, part->features, part->feature_count)
        feature->faces = brep_ids(recognition->arena, recognition->brep, feature->faces);
    if (part->features)
        qsort(part->features, part->feature_count, sizeof *part->features, by_listing_order);

    uint32_t next_id = 1;
    EACH_IN (feature, part->features, part->feature_count)
        feature->id = next_id++;
    EACH_IN (alternative, part->alternatives, part->alternative_count)
        alternative->id = next_id++;
}

void features_recognise(struct arena *arena, const struct brep *brep)
{
    struct recognition recognition = {
        .arena = arena,
        .brep = brep,
        .taken = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_blend = ARENA_ARRAY(arena, bool, brep->face_count),
        .bevels = ARENA_ARRAY(arena, struct bevel, brep->face_count),
        .protrudes = ARENA_ARRAY(arena, bool, brep->face_count),
        .on_stock = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_foot = ARENA_ARRAY(arena, bool, brep->edge_count),
    };

    find_grooves(&recognition);
    find_holes(&recognition);

    mark_blends(&recognition);
    mark_protrusions(&recognition);
    measure_stock(&recognition);
    find_certain_blends(&recognition);
    find_webs(&recognition);

    // A boss in a pocket must not make the pocket look filled, so protrusions count as air.
    recognition.body = triangle_tree_new(arena, brep, recognition.protrudes);
    find_depressions(&recognition);
    find_remaining_blends(&recognition);
    find_bosses(&recognition);

    list_unnamed(&recognition);
    list_features(&recognition);
    find_patterns(arena, brep->part);
    find_meetings(arena, brep);
}
