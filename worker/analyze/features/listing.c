// Sorts and numbers the features. Equal ones are numbered in the order of their faces' ids. That is
// the one use of the file's order, and it decides nothing but those numbers.
#include "worker/analyze/features/listing.h"

#include <stdlib.h>

// Gives the feature the original part's face ids, and its centre.
static void place_in_original(struct arena *arena, const struct sorted_brep *sorted,
                              const struct brep *original, struct feature *feature)
{
    struct ids faces = {0};
    EACH_ID (face, feature->faces)
        ids_add(arena, &faces, sorted->origins[face]);
    faces = ids_sorted(arena, faces);

    vec_store(brep_centre(original, faces), feature->centre);
    feature->faces = brep_ids(arena, original, faces);
}

static int ascending(double first, double second)
{
    if (first < second)
        return -1;
    return first > second ? 1 : 0;
}

// By kind and profile as their enums give them, through before blind, and larger first.
static int compare_forms(const struct feature *first, const struct feature *second)
{
    if (first->kind != second->kind)
        return ascending(first->kind, second->kind);
    if (first->profile != second->profile)
        return ascending(first->profile, second->profile);
    if (first->through != second->through)
        return first->through ? -1 : 1;
    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        if (first->dimensions.of[i] != second->dimensions.of[i])
            return ascending(second->dimensions.of[i], first->dimensions.of[i]);
    return 0;
}

static int by_form_and_faces(const void *a, const void *b)
{
    const struct feature *first = a;
    const struct feature *second = b;
    int order = compare_forms(first, second);
    return order ? order : ascending(first->faces.items[0], second->faces.items[0]);
}

// The alternatives stay in the order in which they were found, but for equal ones in a row.
static void sort_equal_runs(struct feature *features, size_t count)
{
    size_t start = 0;
    for (size_t end = 1; end <= count; end++) {
        if (end < count && compare_forms(&features[start], &features[end]) == 0)
            continue;
        qsort(features + start, end - start, sizeof *features, by_form_and_faces);
        start = end;
    }
}

// Lists the TAAG's concave subgraphs, as far as no feature has taken their faces. One face that is
// left over from a larger subgraph is not worth a mention.
static void list_unnamed(const struct recognition *recognition, const struct sorted_brep *sorted,
                         const struct brep *original)
{
    struct arena *arena = recognition->arena;
    struct part *part = original->part;
    struct taag taag = taag_of(arena, original);

    EACH_IN (subgraph, taag.subgraphs, taag.subgraph_count) {
        if (subgraph->convexity != CONCAVE)
            continue;

        struct ids faces = brep_indices(arena, original, subgraph->faces);
        struct ids left = {0};
        EACH_ID (face, faces) {
            uint32_t rank = sorted->ranks[face];
            if (!recognition->taken[rank] && !recognition->on_stock[rank])
                ids_add(arena, &left, face);
        }

        if (left.count > 1 || left.count == faces.count)
            *ARENA_PUSH(arena, part->unnamed, part->unnamed_count) =
                (struct subgraph){.convexity = CONCAVE, .faces = brep_ids(arena, original, left)};
    }
}

void list_results(const struct recognition *recognition, const struct sorted_brep *sorted,
                  const struct brep *original)
{
    struct arena *arena = recognition->arena;
    struct part *part = original->part;
    part->features = recognition->features;
    part->feature_count = recognition->feature_count;
    part->alternatives = recognition->alternatives;
    part->alternative_count = recognition->alternative_count;

    EACH_IN (feature, part->features, part->feature_count)
        place_in_original(arena, sorted, original, feature);
    EACH_IN (alternative, part->alternatives, part->alternative_count)
        place_in_original(arena, sorted, original, alternative);

    if (part->features)
        qsort(part->features, part->feature_count, sizeof *part->features, by_form_and_faces);
    sort_equal_runs(part->alternatives, part->alternative_count);

    // The alternatives' ids follow on from the features'.
    uint32_t next_id = 1;
    EACH_IN (feature, part->features, part->feature_count)
        feature->id = next_id++;
    EACH_IN (alternative, part->alternatives, part->alternative_count)
        alternative->id = next_id++;

    list_unnamed(recognition, sorted, original);
    if (recognition->gave_up_joining)
        part_warn(arena, part, "too many of its features interact, so some are listed in pieces");
}
