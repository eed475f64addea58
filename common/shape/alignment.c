// Pairs the faces of two parts, in three steps:
//
// 1. pose.c finds the pose of A in which the most faces coincide with faces of B. Where the
//    parts are no copies, revision_pose.c may find a better one from their surfaces.
// 2. Those faces are paired as the same.
// 3. The faces that are left are paired as changed where they are alike and lie near each other.
//    This is greedy, best pair first, and costs the product of the two numbers of faces left.
//
// A copy needs only the first two steps, unless an exporter has moved some borders between faces.
// Where one of the parts is a mesh, exports.c judges the faces that those two steps leave.
#include "common/shape/alignment.h"

#include "common/model/ranking.h"
#include "common/shape/differences.h"
#include "common/shape/dimension_changes.h"
#include "common/shape/exports.h"
#include "common/shape/pose.h"
#include "common/shape/revision_pose.h"
#include "common/shape/thresholds.h"

#include <assert.h>

// The most pairs of faces that step 3 weighs. It bounds time and memory for large, unrelated parts.
enum { MOST_PAIRS_WEIGHED = 1 << 24 };

// The fewest faces that have to coincide for a pose to be better than leaving the parts as they
// lie. One face alone says nothing of how a part is turned.
enum { FEWEST_FACES_TO_ALIGN = 2 };

const char *const part_relation_names[] = {"different",       "identical", "mirrored", "scaled",
                                           "scaled_mirrored", "near",      "exported", NULL};
static const char *const change_names[] = {"same", "changed", "only_in_a", "only_in_b", NULL};

SCHEMA(face_change, SCHEMA_MAP, FIELD(face_change, status, .choices = change_names),
       FIELD(face_change, a, .flags = FIELD_NULLABLE),
       FIELD(face_change, b, .flags = FIELD_NULLABLE), FIELD(face_change, weight),
       FIELD(face_change, differences, .flags = FIELD_OPTIONAL));

SCHEMA(comparison, SCHEMA_MAP, FIELD(comparison, relation, .choices = part_relation_names),
       FIELD(comparison, a_in_b), FIELD(comparison, b_in_a), FIELD(comparison, process_differs),
       FIELD_LIST(comparison, faces, face_count, .schema = &face_change_schema),
       FIELD_ARRAY(comparison, placement), FIELD_LIST(comparison, differences, difference_count));

// A comparison that is being made.
struct pairing {
    struct arena *arena;
    struct overlay overlay;
    struct pose pose;
    bool *a_paired; // for each face of A, by its index
    bool *b_paired;
    struct comparison comparison;
};

// How far the centre of A's face lies from that of B's, in the pose.
static double distance_moved(const struct pairing *pairing, const struct face *a,
                             const struct face *b)
{
    return vec_distance(pose_apply(&pairing->pose, vec_from(a->centre)), vec_from(b->centre));
}

// Lists the faces with these indices as a pair. A weight of 1 means that they are the same.
static void add_pair(struct pairing *pairing, size_t a_index, size_t b_index, double weight)
{
    assert(!pairing->a_paired[a_index] && !pairing->b_paired[b_index]);
    pairing->a_paired[a_index] = true;
    pairing->b_paired[b_index] = true;

    const struct face *a = &pairing->overlay.a->faces[a_index];
    const struct face *b = &pairing->overlay.b->faces[b_index];
    struct comparison *comparison = &pairing->comparison;
    struct face_change change = {
        .status = FACE_SAME, .a = a->id, .b = b->id, .weight = score_round(weight)};
    struct buffer text = {0};

    if (weight < 1) {
        double moved = distance_moved(pairing, a, b);
        change.status = FACE_CHANGED;
        describe_geometry_differences(&text, a, b, moved > pairing->overlay.margin ? moved : 0);
    }
    if (describe_process_differences(&text, a, b))
        comparison->process_differs = true;
    if (text.size > 0)
        change.differences = (const char *)buffer_finish(&text, pairing->arena).data;

    *ARENA_PUSH(pairing->arena, comparison->faces, comparison->face_count) = change;
}

// Step 2. It starts the comparison anew, for the present pose.
static void pair_same_faces(struct pairing *pairing)
{
    const struct overlay *overlay = &pairing->overlay;
    pairing->comparison = (struct comparison){0};
    pairing->a_paired = ARENA_ARRAY(pairing->arena, bool, overlay->a->face_count);
    pairing->b_paired = ARENA_ARRAY(pairing->arena, bool, overlay->b->face_count);

    for (size_t i = 0; i < overlay->a->face_count; i++) {
        long counterpart =
            pose_counterpart(overlay, &pairing->pose, &overlay->a->faces[i], pairing->b_paired);
        if (counterpart >= 0)
            add_pair(pairing, i, (size_t)counterpart, 1);
    }
}

// The indices of the faces that have no pair yet.
static struct ids unpaired_faces(struct arena *arena, const struct part *part, const bool *paired)
{
    struct ids indices = {0};
    for (uint32_t i = 0; i < part->face_count; i++)
        if (!paired[i])
            ids_add(arena, &indices, i);
    return indices;
}

// Step 3.
static void pair_changed_faces(struct pairing *pairing)
{
    const struct part *a = pairing->overlay.a;
    const struct part *b = pairing->overlay.b;
    struct ids rows = unpaired_faces(pairing->arena, a, pairing->a_paired);
    struct ids columns = unpaired_faces(pairing->arena, b, pairing->b_paired);

    // The pairs are numbered row by row. The key is the negated weight, so the best sorts first.
    struct keyed *candidates = NULL;
    size_t count = 0;
    for (uint32_t pair = 0; pair < rows.count * columns.count && pair < MOST_PAIRS_WEIGHED;
         pair++) {
        const struct face *ours = &a->faces[rows.items[pair / columns.count]];
        const struct face *theirs = &b->faces[columns.items[pair % columns.count]];
        double weight = changed_face_weight(&pairing->overlay, &pairing->pose, ours, theirs);
        if (weight >= CHANGED_FACE_LEAST_WEIGHT)
            *ARENA_PUSH(pairing->arena, candidates, count) =
                (struct keyed){.key = -weight, .id = pair};
    }
    keyed_sort(candidates, count);

    EACH_IN (candidate, candidates, count) {
        uint32_t a_index = rows.items[candidate->id / columns.count];
        uint32_t b_index = columns.items[candidate->id % columns.count];
        if (!pairing->a_paired[a_index] && !pairing->b_paired[b_index])
            add_pair(pairing, a_index, b_index, -candidate->key);
    }
}

// Whether the face meets one of the others, whose ids are sorted, in an edge that is hard to place:
// a tangent one, or a curve that has to be approximated.
static bool shares_uncertain_edge(const struct face *face, struct ids others)
{
    EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
        bool uncertain = neighbour->convexity == TRANSITORY || neighbour->curve == CURVE_SPLINE;
        if (uncertain && ids_has(others, neighbour->face))
            return true;
    }
    return false;
}

// Whether the changed faces of a comparison can be put down to the exporters, which draw such an
// uncertain edge in slightly different places. What one face gains, its neighbour then loses:
//
//     A:   [      plane      | fillet ]
//     B:   [      plane       |fillet ]
static bool only_borders_moved(const struct pairing *pairing)
{
    const struct part *a = pairing->overlay.a;
    const struct part *b = pairing->overlay.b;
    const struct comparison *comparison = &pairing->comparison;

    struct ids changed = {0};
    double a_area = 0;
    double b_area = 0;
    EACH_IN (pair, comparison->faces, comparison->face_count) {
        if (pair->status != FACE_CHANGED)
            continue;
        if (pair->weight < MOVED_BORDER_LEAST_WEIGHT)
            return false;
        ids_add(pairing->arena, &changed, pair->a);
        a_area += part_face(a, pair->a)->area;
        b_area += part_face(b, pair->b)->area;
    }

    changed = ids_sorted(pairing->arena, changed);
    EACH_ID (id, changed)
        if (!shares_uncertain_edge(part_face(a, id), changed))
            return false;
    return measure_ratio(a_area, b_area) > 1 - MOVED_BORDER_SAME_AREA;
}

// Whether B is a copy of A at the overlay's scale, mirrored or not as is asked. If so, the pairing
// is left with the pose and with all the pairs.
static bool pair_as_copy(struct pairing *pairing, bool mirrored, bool scaled)
{
    // Moved borders are forgiven only at the same size, where step 3 can compare the measures.
    size_t face_count = pairing->overlay.a->face_count;
    size_t may_differ = scaled ? 0 : face_count / FACES_FOR_EACH_MOVED_BORDER;
    size_t least = face_count - may_differ;
    if (pose_find(pairing->arena, &pairing->overlay, mirrored, least, &pairing->pose) < least)
        return false;

    pair_same_faces(pairing);
    if (pairing->comparison.face_count == face_count)
        return true;
    if (scaled)
        return false;

    pair_changed_faces(pairing);
    return pairing->comparison.face_count == face_count && only_borders_moved(pairing);
}

// Whether one part is an export of the other at the overlay's scale. If so, the pairing is left
// with the pose and with the pairs of faces that are the same.
static bool pair_as_export(struct pairing *pairing, bool mirrored)
{
    pose_find(pairing->arena, &pairing->overlay, mirrored, 1, &pairing->pose);
    pair_same_faces(pairing);
    return export_explains_rest(pairing->arena, &pairing->overlay, &pairing->pose,
                                pairing->a_paired, pairing->b_paired);
}

static bool measures_agree(const struct overlay *overlay)
{
    struct export_measures a = export_measures_of(overlay->a);
    struct export_measures b = export_measures_of(overlay->b);
    return export_measures_agree(&a, &b, overlay->scale);
}

// A mesh that is mirrored, or scaled other than by a unit, is related as a solid would be.
static enum part_relation find_export(struct pairing *pairing)
{
    struct overlay *overlay = &pairing->overlay;
    double unit_ratio = unit_ratio_of_areas(overlay->a->area, overlay->b->area);
    if (unit_ratio > 0)
        overlay->scale = unit_ratio;
    if (!overlay->a->has_geometry || !overlay->b->has_geometry || !measures_agree(overlay))
        return RELATION_NONE;

    if (pair_as_export(pairing, false))
        return unit_ratio > 0 ? RELATION_EXPORTED : RELATION_SCALED;
    if (pair_as_export(pairing, true))
        return unit_ratio == 1 ? RELATION_MIRRORED : RELATION_SCALED_MIRRORED;
    return RELATION_NONE;
}

static enum part_relation find_exact_copy(struct pairing *pairing, bool scaled)
{
    if (pairing->overlay.a->face_count != pairing->overlay.b->face_count)
        return RELATION_NONE;
    if (pair_as_copy(pairing, false, scaled))
        return scaled ? RELATION_SCALED : RELATION_IDENTICAL;
    if (pair_as_copy(pairing, true, scaled))
        return scaled ? RELATION_SCALED_MIRRORED : RELATION_MIRRORED;
    return RELATION_NONE;
}

// Prepares the overlay, and looks for a copy. A symmetrical part is its own mirror image, so the
// plain pose is tried first.
static enum part_relation find_copy(struct pairing *pairing)
{
    const struct part *a = pairing->overlay.a;
    const struct part *b = pairing->overlay.b;
    double scale = a->area > 0 && b->area > 0 ? sqrt(b->area / a->area) : 1;
    bool are_solids = a->geometry == GEOMETRY_BREP && b->geometry == GEOMETRY_BREP;
    bool scaled = fabs(scale - 1) > (are_solids ? SAME_SIZE : SAME_SIZE_OF_MESHES);
    pairing->overlay.scale = scaled ? scale : 1;
    pose_prepare(pairing->arena, &pairing->overlay);

    if (are_solids)
        return find_exact_copy(pairing, scaled);

    // Two scans have one face each, so only their measures tell them apart.
    enum part_relation relation = RELATION_NONE;
    if (a->geometry == b->geometry && measures_agree(&pairing->overlay))
        relation = find_exact_copy(pairing, scaled);
    return relation != RELATION_NONE ? relation : find_export(pairing);
}

enum part_relation parts_relation(const struct part *a, const struct part *b, bool *process_differs)
{
    struct arena arena = {0};
    struct pairing pairing = {.arena = &arena, .overlay = {.a = a, .b = b}};
    enum part_relation relation = find_copy(&pairing);
    *process_differs = relation != RELATION_NONE && pairing.comparison.process_differs;
    arena_clear(&arena);
    return relation;
}

// Pairs what it can of two parts that are no copies, such as two revisions. They are neither scaled
// nor mirrored.
static void pair_as_revision(struct pairing *pairing)
{
    pairing->overlay.scale = 1;
    pose_find(pairing->arena, &pairing->overlay, false, FEWEST_FACES_TO_ALIGN, &pairing->pose);
    if (pairing->overlay.a->has_geometry && pairing->overlay.b->has_geometry)
        pairing->pose = revision_pose(pairing->arena, &pairing->overlay, pairing->pose);
    pair_same_faces(pairing);
    pair_changed_faces(pairing);
    dimension_changes_list(pairing->arena, &pairing->overlay, &pairing->pose, &pairing->comparison);
}

// A change can be too small to show in an area, and yet only a copy may have a share of 1.
static double share_of_area(double area, const struct part *part, enum part_relation relation)
{
    double most = relation == RELATION_NONE ? MOST_SHARE_OF_ANOTHER_PART : 1;
    return score_round(fmin(area / fmax(part->area, LEAST_AREA), most));
}

// Faces count by their area, so that engraved lettering does not outweigh the part that carries it.
static void score_pairs(struct comparison *comparison, const struct part *a, const struct part *b)
{
    double a_area = 0;
    double b_area = 0;
    EACH_IN (pair, comparison->faces, comparison->face_count) {
        a_area += pair->weight * part_face(a, pair->a)->area;
        b_area += pair->weight * part_face(b, pair->b)->area;
    }
    comparison->a_in_b = share_of_area(a_area, a, comparison->relation);
    comparison->b_in_a = share_of_area(b_area, b, comparison->relation);
}

static void list_unpaired_faces(struct pairing *pairing)
{
    const struct part *a = pairing->overlay.a;
    const struct part *b = pairing->overlay.b;
    struct comparison *comparison = &pairing->comparison;

    for (size_t i = 0; i < a->face_count; i++)
        if (!pairing->a_paired[i])
            *ARENA_PUSH(pairing->arena, comparison->faces, comparison->face_count) =
                (struct face_change){.status = FACE_ONLY_IN_A, .a = a->faces[i].id};

    for (size_t i = 0; i < b->face_count; i++)
        if (!pairing->b_paired[i])
            *ARENA_PUSH(pairing->arena, comparison->faces, comparison->face_count) =
                (struct face_change){.status = FACE_ONLY_IN_B, .b = b->faces[i].id};
}

// In an export, a face without a counterpart is there all the same, and only divided in another
// way.
static void count_all_as_same(struct comparison *comparison)
{
    EACH_IN (change, comparison->faces, comparison->face_count) {
        change->status = FACE_SAME;
        change->weight = 1;
    }
    comparison->a_in_b = 1;
    comparison->b_in_a = 1;
}

struct comparison parts_compare(struct arena *arena, const struct part *a, const struct part *b)
{
    struct pairing pairing = {.arena = arena, .overlay = {.a = a, .b = b}};
    enum part_relation relation = find_copy(&pairing);
    if (relation == RELATION_NONE)
        pair_as_revision(&pairing);

    pairing.comparison.relation = relation;
    score_pairs(&pairing.comparison, a, b);
    list_unpaired_faces(&pairing);
    if (relation != RELATION_NONE && (a->geometry == GEOMETRY_MESH || b->geometry == GEOMETRY_MESH))
        count_all_as_same(&pairing.comparison);
    pose_as_matrix(&pairing.pose, pairing.comparison.placement);
    return pairing.comparison;
}
