// Finds exact copies without aligning every pair of parts.
//
// Copies share a signature, whatever their pose, size and hand: the same counts of faces by type,
// and a proportion that differs by at most PROPORTION_MARGIN. So sorting by signature brings them
// together, and one sweep through the sorted parts finds them all:
//
//     . . . . . . L . L . . P . . . . .       P  the part in hand
//               [ window    ]                 L  the leaders of classes that P is aligned with
//
// The window holds the parts whose signatures are close to P's. P joins the first class that it
// matches, or leads a new one. It is then aligned with that class's groups in the same way.
//
// Beyond the sort, the cost is that of the alignments: for each part, at most one for each leader
// in its window. Records are fetched only for those, and are freed as the window moves on.
#include "client/lib/copies/copies.h"

#include "client/lib/copies/thresholds.h"
#include "common/shape/descriptors.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

// What aligning two parts showed.
struct alignment_result {
    enum part_relation relation;
    bool process_differs;
};

static int compare_signatures(const void *a, const void *b)
{
    const struct listed_part *first = ((const struct copy_candidate *)a)->part;
    const struct listed_part *second = ((const struct copy_candidate *)b)->part;
    struct signature ours = first->entry.signature;
    struct signature theirs = second->entry.signature;
    if (ours.type_counts != theirs.type_counts)
        return ours.type_counts < theirs.type_counts ? -1 : 1;
    if (ours.proportion != theirs.proportion)
        return ours.proportion < theirs.proportion ? -1 : 1;
    return listed_part_compare(first, second);
}

// Whether an earlier part of the sorted list is in the window of a later one.
static bool is_in_window(const struct copy_candidate *earlier, const struct copy_candidate *later)
{
    struct signature low = earlier->part->entry.signature;
    struct signature high = later->part->entry.signature;
    return low.type_counts == high.type_counts &&
           high.proportion - low.proportion <= PROPORTION_MARGIN;
}

static bool have_one_size(const struct copy_candidate *a, const struct copy_candidate *b)
{
    return fabs(a->part->entry.area / b->part->entry.area - 1) < SAME_SIZE_AREA_MARGIN;
}

// Tells from the catalog alone that two parts are too unlike to be copies.
static bool descriptors_differ(const struct part_entry *a, const struct part_entry *b)
{
    static const struct term_weights weights = {
        .histograms = {
            [HISTOGRAM_D2] = PREFILTER_D2_WEIGHT, [HISTOGRAM_FORMS] = PREFILTER_FORMS_WEIGHT}};
    return descriptor_likeness(&weights, &a->shape, &b->shape) < PREFILTER_MIN_LIKENESS;
}

// Finds how two parts are related, by the cheapest test that settles it.
static enum status align(struct run *run, struct copy_candidate *a, struct copy_candidate *b,
                         struct alignment_result *result, struct error *error)
{
    *result = (struct alignment_result){.relation = RELATION_NONE};
    bool are_whole = !a->part->body && !b->part->body;
    if (are_whole && digest_equal(a->part->entry.record, b->part->entry.record)) {
        result->relation = RELATION_IDENTICAL;
        return STATUS_OK;
    }
    if (a->part->entry.geometry != b->part->entry.geometry ||
        descriptors_differ(&a->part->entry, &b->part->entry))
        return STATUS_OK;

    TRY(copy_candidate_load(run, a, error));
    TRY(copy_candidate_load(run, b, error));
    result->relation = parts_relation(&a->record, &b->record, &result->process_differs);
    if (result->relation == RELATION_EXPORTED)
        result->relation = RELATION_NONE;
    return STATUS_OK;
}

static uint32_t index_of(const struct copy_search *search, const struct copy_candidate *candidate)
{
    assert(candidate >= search->candidates);
    assert(candidate < search->candidates + search->candidate_count);
    return (uint32_t)(candidate - search->candidates);
}

// Adds the candidate to the leader's group. One that is its own leader starts a group.
static void join_group(struct copy_search *search, struct copy_candidate *candidate,
                       struct copy_candidate *leader, bool process_differs)
{
    assert(!candidate->group_leader);
    candidate->group_leader = leader;
    ids_add(search->run->arena, &leader->group, index_of(search, candidate));
    if (process_differs)
        leader->process_differs = true;
}

// Finds or starts the group of a candidate that is a scaled or mirrored copy of its class's leader.
static enum status join_variant_group(struct copy_search *search, struct copy_candidate *candidate,
                                      struct error *error)
{
    struct ids *variants = &candidate->class_leader->variants;
    EACH_ID (index, *variants) {
        struct copy_candidate *leader = &search->candidates[index];
        if (leader->relation != candidate->relation || !have_one_size(leader, candidate))
            continue;
        struct alignment_result result;
        TRY(align(search->run, leader, candidate, &result, error));
        if (result.relation == RELATION_IDENTICAL) {
            join_group(search, candidate, leader, result.process_differs);
            return STATUS_OK;
        }
    }

    ids_add(search->run->arena, variants, index_of(search, candidate));
    join_group(search, candidate, candidate, false);
    return STATUS_OK;
}

// The state of the sweep.
struct sweep {
    struct ids class_leaders; // all so far, in sorted order
    size_t first_leader;      // the first of those that is in the window
    size_t window_start;      // the first candidate that is in the window
};

// Moves the window on to end at the candidate, and frees the records that leave it.
static void move_window(struct copy_search *search, struct sweep *sweep,
                        const struct copy_candidate *candidate)
{
    while (!is_in_window(&search->candidates[sweep->window_start], candidate)) {
        copy_candidate_unload(&search->candidates[sweep->window_start]);
        sweep->window_start++;
    }
    while (sweep->first_leader < sweep->class_leaders.count &&
           sweep->class_leaders.items[sweep->first_leader] < sweep->window_start)
        sweep->first_leader++;
}

// Puts the candidate into a class and a group. The leaders nearest to it are tried first.
static enum status classify(struct copy_search *search, struct sweep *sweep,
                            struct copy_candidate *candidate, struct error *error)
{
    for (size_t end = sweep->class_leaders.count; end > sweep->first_leader; end--) {
        struct copy_candidate *leader = &search->candidates[sweep->class_leaders.items[end - 1]];
        struct alignment_result result;
        TRY(align(search->run, leader, candidate, &result, error));
        if (result.relation == RELATION_NONE)
            continue;

        candidate->class_leader = leader;
        candidate->relation = result.relation;
        if (result.relation != RELATION_IDENTICAL)
            return join_variant_group(search, candidate, error);
        join_group(search, candidate, leader, result.process_differs);
        return STATUS_OK;
    }

    candidate->class_leader = candidate;
    candidate->relation = RELATION_IDENTICAL;
    ids_add(search->run->arena, &sweep->class_leaders, index_of(search, candidate));
    join_group(search, candidate, candidate, false);
    return STATUS_OK;
}

// Whether it is a mirror image of its class's leader.
static bool is_mirrored(const struct copy_candidate *candidate)
{
    return candidate->relation == RELATION_MIRRORED ||
           candidate->relation == RELATION_SCALED_MIRRORED;
}

// How two groups of one class are related, from how each is related to the class's leader.
static enum part_relation relation_between(const struct copy_candidate *a,
                                           const struct copy_candidate *b)
{
    assert(a->class_leader == b->class_leader);
    if (is_mirrored(a) == is_mirrored(b))
        return RELATION_SCALED;
    return have_one_size(a, b) ? RELATION_MIRRORED : RELATION_SCALED_MIRRORED;
}

// Whole parts come before bodies, and then the names decide.
static bool comes_before(const struct copy_candidate *a, const struct copy_candidate *b)
{
    if (!a->part->body != !b->part->body)
        return !a->part->body;
    return listed_part_compare(a->part, b->part) < 0;
}

static void relate_unless_same(struct copy_search *search, const struct copy_candidate *a,
                               const struct copy_candidate *b)
{
    if (a != b)
        copy_search_relate(search, a, b, relation_between(a, b), 1);
}

// Relates one group of a class to each of the others. Which group leads the class is decided by
// rounding in the proportions, so the one that is taken is the first by its speaker.
static void relate_groups(struct copy_search *search, const struct copy_candidate *class_leader)
{
    const struct copy_candidate *first = copy_group_speaker(search, class_leader);
    EACH_ID (index, class_leader->variants) {
        const struct copy_candidate *other = copy_group_speaker(search, &search->candidates[index]);
        if (comes_before(other, first))
            first = other;
    }

    relate_unless_same(search, first, copy_group_speaker(search, class_leader));
    EACH_ID (index, class_leader->variants)
        relate_unless_same(search, first, copy_group_speaker(search, &search->candidates[index]));
}

enum status copy_search_find_exact(struct copy_search *search, struct error *error)
{
    qsort(search->candidates, search->candidate_count, sizeof *search->candidates,
          compare_signatures);

    struct sweep sweep = {0};
    for (size_t i = 0; i < search->candidate_count; i++) {
        struct copy_candidate *candidate = &search->candidates[i];
        move_window(search, &sweep, candidate);
        TRY(classify(search, &sweep, candidate, error));
        if (!candidate->part->body)
            search->owner_classes[candidate->owner] = candidate->class_leader;
        // Only leaders are aligned again.
        if (candidate->group_leader != candidate)
            copy_candidate_unload(candidate);
    }

    EACH_ID (index, sweep.class_leaders)
        relate_groups(search, &search->candidates[index]);
    return STATUS_OK;
}
