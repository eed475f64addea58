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

    if (first->step_count != second->step_count)
        return ascending((double)first->step_count, (double)second->step_count);
    for (size_t i = 0; i < first->step_count; i++) {
        if (first->steps[i].diameter != second->steps[i].diameter)
            return ascending(second->steps[i].diameter, first->steps[i].diameter);
        if (first->steps[i].depth != second->steps[i].depth)
            return ascending(second->steps[i].depth, first->steps[i].depth);
    }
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

// Whether a face that is not concave has no inner corners but with the features that stand on it.
static bool is_only_host(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    if (brep_surface(brep, face)->convexity == CONCAVE)
        return false;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        const struct feature *owner = owner_of(recognition, edge_beyond(edge, face));
        bool is_foot = recognition->is_foot[index] || (owner && feature_is_protrusion(owner->kind));
        if (is_inner_corner(brep, edge) && !is_foot)
            return false;
    }
    return true;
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
            if (is_free(recognition, rank) && !recognition->on_stock[rank] &&
                !is_only_host(recognition, rank))
                ids_add(arena, &left, face);
        }

        if (left.count > 1 || left.count == faces.count)
            *ARENA_PUSH(arena, part->unnamed, part->unnamed_count) =
                (struct subgraph){.convexity = CONCAVE, .faces = brep_ids(arena, original, left)};
    }
}

static int by_first_feature(const void *a, const void *b)
{
    const struct feature_pattern *first = a;
    const struct feature_pattern *second = b;
    return ascending(first->features.items[0], second->features.items[0]);
}

// Numbers the sorted features from 1, and gives the blends and the patterns those ids.
static void number_features(struct arena *arena, struct part *part)
{
    uint32_t *new_ids = ARENA_ARRAY(arena, uint32_t, part->feature_count + 1);
    for (uint32_t i = 0; i < part->feature_count; i++) {
        new_ids[part->features[i].id] = i + 1;
        part->features[i].id = i + 1;
    }

    EACH_IN (feature, part->features, part->feature_count)
        feature->of = new_ids[feature->of];
    EACH_IN (pattern, part->patterns, part->pattern_count) {
        EACH_IN (id, pattern->features.items, pattern->features.count)
            *id = new_ids[*id];
        pattern->features = ids_sorted(arena, pattern->features);
    }
    if (part->patterns)
        qsort(part->patterns, part->pattern_count, sizeof *part->patterns, by_first_feature);
}

void list_results(const struct recognition *recognition, const struct sorted_brep *sorted,
                  const struct brep *original)
{
    struct arena *arena = recognition->arena;
    struct part *part = original->part;
    part->form = recognition->form;
    part->patterns = recognition->patterns;
    part->pattern_count = recognition->pattern_count;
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
    number_features(arena, part);
    uint32_t next_id = (uint32_t)part->feature_count + 1;
    EACH_IN (alternative, part->alternatives, part->alternative_count)
        alternative->id = next_id++;

    list_unnamed(recognition, sorted, original);
}
