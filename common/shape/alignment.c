#include "common/shape/alignment.h"

#include "common/model/ranking.h"
#include "common/shape/pose.h"

const char *const part_relation_names[] = {"different",       "identical", "mirrored", "scaled",
                                           "scaled_mirrored", "near",      NULL};
static const char *const change_names[] = {"same", "changed", "only_in_a", "only_in_b", NULL};

SCHEMA(face_change, SCHEMA_MAP, FIELD(face_change, status, .choices = change_names),
       FIELD(face_change, a, .flags = FIELD_NULLABLE),
       FIELD(face_change, b, .flags = FIELD_NULLABLE), FIELD(face_change, weight),
       FIELD(face_change, differences, .flags = FIELD_OPTIONAL));
SCHEMA(comparison, SCHEMA_MAP, FIELD(comparison, relation, .choices = part_relation_names),
       FIELD(comparison, a_in_b), FIELD(comparison, b_in_a), FIELD(comparison, process_differs),
       FIELD_LIST(comparison, faces, face_count, .schema = &face_change_schema),
       FIELD_ARRAY(comparison, placement));

struct signature signature_of(const struct part *part)
{
    uint32_t type_counts[FACE_TYPE_COUNT][CONVEXITY_COUNT] = {0};
    double area = fmax(part->area, 1e-30), spread = 0, perimeter = 0;
    struct vec middle = {0};
    EACH_IN (face, part->faces, part->face_count) {
        type_counts[face->type][face->convexity]++;
        perimeter += face->perimeter;
        middle = vec_step(middle, vec_from(face->centre), face->area / area);
    }
    EACH_IN (face, part->faces, part->face_count)
        spread += vec_distance(vec_from(face->centre), middle) * face->area / area;
    return (struct signature){quick_hash(type_counts, sizeof type_counts, 0),
                              log(1 + (perimeter + spread) / sqrt(area))};
}

static double tightest(const struct face *face, enum tolerance_kind kind)
{
    double value = -1;
    EACH_IN (tolerance, face->tolerances, face->tolerance_count)
        if (tolerance->kind == kind && (value < 0 || tolerance->value < value))
            value = tolerance->value;
    return value;
}

// A value below 0 is none.
static void add_difference(struct arena *arena, struct buffer *text, const char *term, double ours,
                           double theirs, double margin)
{
    if (fabs(ours - theirs) > margin * fabs(ours))
        buffer_format(text, "%s%s %s against %s", text->size ? ", " : "", term,
                      ours < 0 ? "none" : arena_format(arena, "%.5g", ours),
                      theirs < 0 ? "none" : arena_format(arena, "%.5g", theirs));
}

// Gives whether there are any.
static bool add_process_differences(struct arena *arena, struct buffer *text, const struct face *a,
                                    const struct face *b)
{
    size_t before = text->size;
    if (!text_equal(a->fit, b->fit))
        buffer_format(text, "%s%s against %s", text->size ? ", " : "", a->fit ? a->fit : "no fit",
                      b->fit ? b->fit : "no fit");
    add_difference(arena, text, "Ra", a->roughness > 0 ? a->roughness : -1,
                   b->roughness > 0 ? b->roughness : -1, 1e-6);
    for (enum tolerance_kind kind = 0; kind < TOLERANCE_KIND_COUNT; kind++)
        add_difference(arena, text, tolerance_kind_names[kind], tightest(a, kind),
                       tightest(b, kind), 1e-6);
    return text->size > before;
}

static double ratio(double a, double b)
{
    return a == b ? 1 : fmin(a, b) / fmax(a, b);
}

// `moved` is how far apart the centres are, where the faces are not the same.
static void add_pair(struct arena *arena, struct comparison *comparison, const struct face *a,
                     const struct face *b, double moved, double weight)
{
    struct buffer text = {0};
    if (a->type != b->type)
        buffer_format(&text, "%s against %s", face_type_names[a->type], face_type_names[b->type]);
    if (weight < 1) {
        add_difference(arena, &text, "area", a->area, b->area, 1e-3);
        add_difference(arena, &text, "perimeter", a->perimeter, b->perimeter, 1e-3);
    }
    if (moved > 0)
        buffer_format(&text, "%scentre moved %.3g", text.size ? ", " : "", moved);
    comparison->process_differs |= add_process_differences(arena, &text, a, b);
    const char *differences = text.size ? (const char *)buffer_finish(&text, arena).data : NULL;
    *ARENA_PUSH(arena, comparison->faces, comparison->face_count) = (struct face_change){
        weight < 1 ? FACE_CHANGED : FACE_SAME, a->id, b->id, score_round(weight), differences};
}

struct pairing {
    struct overlay overlay;
    struct pose pose;
    bool *a_taken, *b_taken;
};

static size_t pair_same_faces(struct arena *arena, struct pairing *pairing,
                              struct comparison *comparison)
{
    const struct part *a = pairing->overlay.a, *b = pairing->overlay.b;
    pairing->a_taken = ARENA_ARRAY(arena, bool, a->face_count);
    pairing->b_taken = ARENA_ARRAY(arena, bool, b->face_count);
    for (size_t i = 0; i < a->face_count; i++) {
        long other =
            pose_counterpart(&pairing->overlay, &pairing->pose, &a->faces[i], pairing->b_taken);
        if (other < 0)
            continue;
        pairing->a_taken[i] = pairing->b_taken[other] = true;
        add_pair(arena, comparison, &a->faces[i], &b->faces[other], 0, 1);
    }
    return comparison->face_count;
}

static double weight_of_change(const struct pairing *pairing, const struct face *a,
                               const struct face *b, double *moved)
{
    *moved = vec_distance(pose_apply(&pairing->pose, vec_from(a->centre)), vec_from(b->centre));
    double reach = sqrt(fmax(a->area, b->area)) + 0.02 * sqrt(pairing->overlay.b->area);
    if (a->convexity != b->convexity || *moved > reach)
        return 0;
    return fmin(0.999, (a->type == b->type ? 1 : 0.5) * sqrt(ratio(a->area, b->area)) *
                           ratio(a->perimeter, b->perimeter) * (1 - *moved / reach / 2));
}

// Of the faces that are left, the likest pairs that lie near each other, best first.
static void pair_changed_faces(struct arena *arena, struct pairing *pairing,
                               struct comparison *comparison)
{
    enum { MOST_PAIRS = 1 << 24 };
    const double least_weight = 0.15;
    const struct part *a = pairing->overlay.a, *b = pairing->overlay.b;
    struct ids ours = {0}, theirs = {0};
    struct keyed *options = NULL;
    size_t count = 0;
    double moved, weight;
    for (uint32_t i = 0; i < a->face_count; i++)
        if (!pairing->a_taken[i])
            ids_add(arena, &ours, i);
    for (uint32_t j = 0; j < b->face_count; j++)
        if (!pairing->b_taken[j])
            ids_add(arena, &theirs, j);
    for (uint32_t pair = 0; pair < ours.count * theirs.count && pair < MOST_PAIRS; pair++)
        if ((weight = weight_of_change(pairing, &a->faces[ours.items[pair / theirs.count]],
                                       &b->faces[theirs.items[pair % theirs.count]], &moved)) >=
            least_weight)
            *ARENA_PUSH(arena, options, count) = (struct keyed){-weight, pair};
    keyed_sort(options, count);
    EACH_IN (option, options, count) {
        uint32_t i = ours.items[option->id / theirs.count],
                 j = theirs.items[option->id % theirs.count];
        if (pairing->a_taken[i] || pairing->b_taken[j])
            continue;
        pairing->a_taken[i] = pairing->b_taken[j] = true;
        weight = weight_of_change(pairing, &a->faces[i], &b->faces[j], &moved);
        add_pair(arena, comparison, &a->faces[i], &b->faces[j],
                 moved > pairing->overlay.margin ? moved : 0, weight);
    }
}

// Where two faces run into each other, or meet in a curve that has to be approximated, exporters
// draw the edge in slightly different places. What one face gains, the other then loses.
static bool only_borders_moved(struct arena *arena, struct pairing *pairing,
                               struct comparison *comparison)
{
    const double least_weight = 0.99, same_area = 5e-4;
    const struct part *a = pairing->overlay.a, *b = pairing->overlay.b;
    size_t same = comparison->face_count;
    struct ids moved = {0};
    double ours = 0, theirs = 0;
    pair_changed_faces(arena, pairing, comparison);
    EACH_IN (pair, comparison->faces + same, comparison->face_count - same) {
        ids_add(arena, &moved, pair->a);
        ours += part_face(a, pair->a)->area;
        theirs += part_face(b, pair->b)->area;
    }
    moved = ids_sorted(arena, moved);
    EACH_IN (pair, comparison->faces + same, comparison->face_count - same) {
        const struct face *face = part_face(a, pair->a);
        bool vague = false;
        EACH_IN (neighbour, face->neighbours, face->neighbour_count)
            vague |= (neighbour->convexity == TRANSITORY || neighbour->curve == CURVE_SPLINE) &&
                     ids_has(moved, neighbour->face);
        if (!vague || pair->weight < least_weight)
            return false;
    }
    return comparison->face_count == a->face_count && ratio(ours, theirs) > 1 - same_area;
}

// Leaves the pairs of a copy in the comparison.
static enum part_relation find_copy(struct arena *arena, struct pairing *pairing,
                                    struct comparison *comparison)
{
    const double same_size = 2e-4;
    const struct part *a = pairing->overlay.a, *b = pairing->overlay.b;
    double scale = a->area > 0 && b->area > 0 ? sqrt(b->area / a->area) : 1;
    bool scaled = fabs(scale - 1) > same_size;
    pairing->overlay.scale = scaled ? scale : 1;
    pose_prepare(arena, &pairing->overlay);
    for (int mirrored = 0; mirrored < 2 && a->face_count == b->face_count; mirrored++) {
        size_t least = a->face_count - (scaled ? 0 : a->face_count / 20);
        if (pose_find(arena, &pairing->overlay, mirrored, least, &pairing->pose) >= least &&
            (pair_same_faces(arena, pairing, comparison) == a->face_count ||
             (!scaled && only_borders_moved(arena, pairing, comparison))))
            return RELATION_IDENTICAL + mirrored + 2 * scaled;
        *comparison = (struct comparison){0};
    }
    return RELATION_NONE;
}

enum part_relation parts_relation(const struct part *a, const struct part *b, bool *process_differs)
{
    struct arena arena = {0};
    struct comparison comparison = {0};
    enum part_relation relation =
        find_copy(&arena, &(struct pairing){.overlay = {.a = a, .b = b}}, &comparison);
    *process_differs = comparison.process_differs;
    arena_clear(&arena);
    return relation;
}

static void note_placement(const struct pose *pose, double *rows)
{
    struct vec origin = pose_apply(pose, vec_at(0, 0, 0));
    for (size_t column = 0; column < 4; column++) {
        struct vec image =
            column < 3
                ? vec_sub(pose_apply(pose, vec_at(column == 0, column == 1, column == 2)), origin)
                : origin;
        rows[column] = image.x;
        rows[4 + column] = image.y;
        rows[8 + column] = image.z;
    }
}

struct comparison parts_compare(struct arena *arena, const struct part *a, const struct part *b)
{
    struct pairing pairing = {.overlay = {.a = a, .b = b}};
    struct comparison comparison = {0};
    enum part_relation relation = find_copy(arena, &pairing, &comparison);
    if (!(comparison.relation = relation)) {
        pairing.overlay.scale = 1;
        pose_find(arena, &pairing.overlay, false, 2, &pairing.pose);
        pair_same_faces(arena, &pairing, &comparison);
        pair_changed_faces(arena, &pairing, &comparison);
    }
    // By area, so that engraved lettering does not outweigh the part that carries it.
    EACH_IN (pair, comparison.faces, comparison.face_count) {
        comparison.a_in_b += pair->weight * part_face(a, pair->a)->area;
        comparison.b_in_a += pair->weight * part_face(b, pair->b)->area;
    }
    comparison.a_in_b = score_round(fmin(comparison.a_in_b / fmax(a->area, 1e-30), 1));
    comparison.b_in_a = score_round(fmin(comparison.b_in_a / fmax(b->area, 1e-30), 1));
    for (size_t i = 0; i < a->face_count; i++)
        if (!pairing.a_taken[i])
            *ARENA_PUSH(arena, comparison.faces, comparison.face_count) =
                (struct face_change){.status = FACE_ONLY_IN_A, .a = a->faces[i].id};
    for (size_t i = 0; i < b->face_count; i++)
        if (!pairing.b_taken[i])
            *ARENA_PUSH(arena, comparison.faces, comparison.face_count) =
                (struct face_change){.status = FACE_ONLY_IN_B, .b = b->faces[i].id};
    note_placement(&pairing.pose, comparison.placement);
    return comparison;
}
