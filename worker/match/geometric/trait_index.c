// Walks a trait index, once for each FACE_LANES of the picked faces.
#include "worker/match/geometric/trait_index.h"

#include "common/base/memory.h"
#include "worker/match/geometric/pairing.h"
#include "worker/match/geometric/thresholds.h"
#include "worker/match/geometric/trait_tree.h"

#include <stdlib.h>
#include <string.h>

// A weight is counted in so many steps, rounded up. All lanes of a part then fit in one vector of
// any processor, and the parts of a segment in its cache.
enum { WEIGHT_STEPS = INT16_MAX - 1 };

struct lane_steps {
    int16_t of[FACE_LANES];
};

struct walk {
    const struct trait_tree *tree;
    const struct pick *pick;
    const struct trait_lanes *lanes;
    float floors[FACE_LANES]; // a lane's weight is of no use unless it is more than this
    struct lane_steps *best;  // by part
};

// What the walks so far have found of a part, in steps. Lanes that are still to come count in full.
struct tally {
    uint32_t part;
    int32_t sum;
    int32_t worst;
};

// The parts that could still score enough.
struct tally_list {
    struct tally *items;
    size_t count;
};

// Once no more than one part in so many is left, their summaries are quicker than another walk.
enum { PARTS_PER_FEW_LEFT = 50 };

// A weight up to which a picked face keeps a part below `least`, even if all others are perfect.
static float floor_of(const struct pick *pick, bool is_blend, double least)
{
    enum { HALVINGS = 16 };
    double low = 0;
    double high = 1;
    for (int i = 0; i < HALVINGS; i++) {
        double weight = (low + high) / 2;
        double sum = (double)pick->face_count - 1 + weight;
        if (pick_score(pick, sum, is_blend ? 1 : weight) + BOUND_MARGIN < least)
            low = weight;
        else
            high = weight;
    }
    return (float)low;
}

// Turns a box's shape weights into steps, with 0 for those of no use. Gives false if all are.
static inline bool count_steps(const struct walk *walk, const float *restrict shape_weights,
                               struct lane_steps *restrict steps)
{
    const float share = walk->pick->basis->term_weights[WEIGHT_SHAPE];
    int any = 0;
    for (size_t lane = 0; lane < FACE_LANES; lane++) {
        float weight = share * shape_weights[lane] + (1 - share);
        int is_of_use = (shape_weights[lane] > 0) & (weight > walk->floors[lane]);
        steps->of[lane] = (int16_t)(((int)(weight * WEIGHT_STEPS) + 1) & -is_of_use);
        any |= is_of_use;
    }
    return any;
}

static inline void raise_parts(const struct walk *walk, struct node_span leaf,
                               const struct lane_steps steps)
{
    const uint32_t *parts = tree_parts(walk->tree) + leaf.first;
    struct lane_steps *all = walk->best;
    for (size_t i = 0; i < leaf.count; i++) {
        int16_t *best = all[parts[i]].of;
        for (size_t lane = 0; lane < FACE_LANES; lane++)
            best[lane] = (int16_t)(steps.of[lane] > best[lane] ? steps.of[lane] : best[lane]);
    }
}

// Visits some nodes that follow each other, and all below them that is of use.
static void visit(const struct walk *walk, uint32_t first, size_t count)
{
    const struct kernels *kernels = walk->pick->basis->kernels;
    float weights[CHILDREN_OF_A_BRANCH][FACE_LANES];
    kernels->box_weights(walk->lanes, tree_boxes(walk->tree) + first, count,
                         walk->pick->basis->any_size, weights[0]);
    for (size_t i = 0; i < count; i++) {
        struct lane_steps steps;
        if (!count_steps(walk, weights[i], &steps))
            continue;
        struct node_span span = tree_spans(walk->tree)[first + i];
        if (span.is_leaf)
            raise_parts(walk, span, steps);
        else
            visit(walk, span.first, span.count);
    }
}

// This is pick_score, for steps.
static inline float bound_of(const struct pick *pick, struct tally tally)
{
    float lost = 1 - (float)tally.worst * (1.0F / WEIGHT_STEPS);
    return (float)tally.sum * (1.0F / WEIGHT_STEPS / (float)pick->face_count) *
               (1 - (float)pick->worst_share * lost) +
           (float)BOUND_MARGIN;
}

// How the lanes of one walk count.
struct lane_roles {
    struct lane_steps excused; // all bits for a lane that can't be the worst: a blend, or no face
    int32_t perfect_sum;
};

static struct lane_roles roles_of_lanes(const struct pick *pick, size_t first_face)
{
    struct lane_roles roles = {.perfect_sum = 0};
    for (size_t q = first_face; q < first_face + FACE_LANES; q++) {
        bool is_face = q < pick->face_count;
        roles.excused.of[q - first_face] = is_face && !pick->faces[q].is_blend ? 0 : INT16_MAX;
        roles.perfect_sum += is_face ? WEIGHT_STEPS : 0;
    }
    return roles;
}

static inline struct tally add_lanes(struct tally tally, const struct lane_steps *best,
                                     const struct lane_roles *roles)
{
    int32_t sum = 0;
    int16_t worst = INT16_MAX;
    for (size_t lane = 0; lane < FACE_LANES; lane++) {
        int16_t counted = (int16_t)(best->of[lane] | roles->excused.of[lane]);
        sum += best->of[lane];
        worst = (int16_t)(counted < worst ? counted : worst);
    }
    tally.sum += sum - roles->perfect_sum;
    tally.worst = worst < tally.worst ? worst : tally.worst;
    return tally;
}

// Whether each lane that counts has a weight. Adding the greatest step to a lane sets its top bit
// unless it is 0, and never carries, so four lanes are tested in one word.
static inline bool has_all_lanes(const struct lane_steps *best, const struct lane_roles *roles)
{
    const uint64_t top_bits = UINT64_C(0x8000800080008000);
    uint64_t words[2];
    uint64_t excused[2];
    _Static_assert(sizeof words == sizeof *best, "the lanes fill two words");
    memcpy(words, best, sizeof words);
    memcpy(excused, &roles->excused, sizeof excused);
    return (((words[0] | excused[0]) + ~top_bits) & ((words[1] | excused[1]) + ~top_bits) &
            top_bits) == top_bits;
}

// Starts the list from the first walk. Each part is written, but counted only if it stays.
static void start_tallies(const struct walk *walk, bool needs_every_face, float least,
                          struct tally_list *tallies)
{
    const struct pick *pick = walk->pick;
    const struct lane_roles roles = roles_of_lanes(pick, 0);
    struct tally perfect = {.sum = (int32_t)pick->face_count * WEIGHT_STEPS, .worst = WEIGHT_STEPS};
    size_t count = 0;
    for (; perfect.part < walk->tree->part_count; perfect.part++) {
        if (needs_every_face && !has_all_lanes(&walk->best[perfect.part], &roles))
            continue;
        tallies->items[count] = add_lanes(perfect, &walk->best[perfect.part], &roles);
        count += bound_of(pick, tallies->items[count]) >= least ? 1 : 0;
    }
    tallies->count = count;
}

static void add_to_tallies(const struct walk *walk, size_t first_face, float least,
                           struct tally_list *tallies)
{
    const struct lane_roles roles = roles_of_lanes(walk->pick, first_face);
    size_t count = 0;
    EACH_IN (tally, tallies->items, tallies->count) {
        tallies->items[count] = add_lanes(*tally, &walk->best[tally->part], &roles);
        count += bound_of(walk->pick, tallies->items[count]) >= least ? 1 : 0;
    }
    tallies->count = count;
}

size_t trait_index_look_up(struct bytes index, const struct pick *pick, double least,
                           struct found_part *found)
{
    const struct trait_tree *tree = (const struct trait_tree *)index.data;
    // A part in which no face has any weight is never listed.
    least = fmax(least, 2 * BOUND_MARGIN);
    const float floors[] = {floor_of(pick, false, least), floor_of(pick, true, least)};
    struct tally_list tallies = {.items =
                                     memory_resize(NULL, tree->part_count, sizeof *tallies.items)};
    struct walk walk = {
        .tree = tree,
        .pick = pick,
        .best = memory_resize(NULL, tree->part_count, sizeof *walk.best),
    };

    size_t first = 0;
    do {
        walk.lanes = &pick->lanes[first / FACE_LANES];
        for (size_t q = first; q < first + FACE_LANES && q < pick->face_count; q++)
            walk.floors[q - first] = floors[pick->faces[q].is_blend ? 1 : 0];
        memset(walk.best, 0, tree->part_count * sizeof *walk.best);
        for (uint32_t root = 0; root < tree->root_count; root++)
            visit(&walk, root, 1);

        if (first == 0)
            start_tallies(&walk, floors[0] > 0, (float)least, &tallies);
        else
            add_to_tallies(&walk, first, (float)least, &tallies);
        first += FACE_LANES;
    } while (first < pick->width && tallies.count > tree->part_count / PARTS_PER_FEW_LEFT);

    for (size_t i = 0; i < tallies.count; i++)
        found[i] = (struct found_part){.part = tallies.items[i].part,
                                       .bound = bound_of(pick, tallies.items[i]),
                                       .is_rough = first < pick->width};
    free(tallies.items);
    free(walk.best);
    return tallies.count;
}
