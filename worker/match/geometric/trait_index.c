// Walks a trait index, once for each FACE_LANES of the picked faces. A walk gathers the leaves that
// are of use, and then lets each raise the weights of the parts that it lists.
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

struct useful_leaf {
    struct lane_steps steps;
    struct node_span span;
};

// What the walks so far have found of a part, in steps. Lanes that are still to come count in full.
struct tally {
    uint32_t part;
    int32_t sum;
    int32_t worst;
};

struct walk {
    const struct trait_tree *tree;
    const struct pick *pick;

    // These are for one set of lanes.
    const struct trait_lanes *lanes;
    float floors[FACE_LANES]; // a lane's weight is of no use unless it is more than this
    struct useful_leaf *leaves;
    size_t leaf_count;
    struct lane_steps
        *best; // by part; only those of the tallied parts are cleared, and mean anything

    // The parts that could still score enough.
    struct tally *tallies;
    size_t tally_count;
};

// Once no more than one part in so many is left, their summaries are quicker than another walk.
enum { PARTS_PER_FEW_LEFT = 200 };

// Where one lane's leaves list fewer faces than one for so many parts, the others are ruled out
// first.
enum { PARTS_PER_RARE_FACE = 2 };

// While one leaf's parts are raised, those of the leaf so many further on are fetched from memory.
enum { LEAVES_AHEAD = 8 };

// The floor of a lane that has no face, or whose face counts as perfect in every part.
static const float NOT_WALKED = 2;

// A plane that has no dimension of its own weighs at least about this on any other plane.
static const float LEAST_WEIGHT_OF_OPEN_PLANE = 0.985F;

static const struct picked_face *face_in_lane(const struct pick *pick, size_t lane)
{
    return &pick->faces[pick->face_in_lane[lane]];
}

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

// Visits some nodes that follow each other, and all below them that is of use.
static void visit(struct walk *walk, uint32_t first, size_t count)
{
    const struct kernels *kernels = walk->pick->basis->kernels;
    const struct node_span *spans = tree_spans(walk->tree) + first;
    float weights[CHILDREN_OF_A_BRANCH][FACE_LANES];
    __builtin_prefetch(spans);
    kernels->box_weights(walk->lanes, tree_boxes(walk->tree) + first, count,
                         walk->pick->basis->any_size, weights[0]);
    for (size_t i = 0; i < count; i++) {
        // Each node is written as a leaf, but counted only if it is one, and of use.
        struct useful_leaf *leaf = &walk->leaves[walk->leaf_count];
        const bool is_of_use = count_steps(walk, weights[i], &leaf->steps);
        leaf->span = spans[i];
        if (spans[i].is_leaf)
            walk->leaf_count += is_of_use ? 1 : 0;
        else if (is_of_use)
            visit(walk, spans[i].first, spans[i].count);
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
    struct lane_steps
        excused; // all bits for a lane that can't be the worst: a blend, or not walked
    int32_t perfect_sum;
};

static struct lane_roles roles_of_lanes(const struct walk *walk, size_t first_lane)
{
    struct lane_roles roles = {.perfect_sum = 0};
    for (size_t lane = 0; lane < FACE_LANES; lane++) {
        const bool is_walked = walk->floors[lane] != NOT_WALKED;
        roles.excused.of[lane] =
            is_walked && !face_in_lane(walk->pick, first_lane + lane)->is_blend ? 0 : INT16_MAX;
        roles.perfect_sum += is_walked ? WEIGHT_STEPS : 0;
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

// The lane whose useful leaves list the fewest faces, among those that a part can't do without. It
// gives false if there is none that has few.
static bool find_rare_lane(const struct walk *walk, size_t *rarest)
{
    uint32_t counts[FACE_LANES] = {0};
    EACH_IN (leaf, walk->leaves, walk->leaf_count)
        for (size_t lane = 0; lane < FACE_LANES; lane++)
            counts[lane] += leaf->steps.of[lane] > 0 ? leaf->span.count : 0;

    size_t fewest = SIZE_MAX;
    for (size_t lane = 0; lane < FACE_LANES; lane++) {
        if (walk->floors[lane] > 0 && walk->floors[lane] != NOT_WALKED && counts[lane] < fewest) {
            fewest = counts[lane];
            *rarest = lane;
        }
    }
    return fewest < walk->tree->part_count / PARTS_PER_RARE_FACE;
}

static void start_tally(struct walk *walk, uint32_t part)
{
    walk->tallies[walk->tally_count++] = (struct tally){
        .part = part, .sum = (int32_t)walk->pick->face_count * WEIGHT_STEPS, .worst = WEIGHT_STEPS};
}

// Starts a tally for each part that the first walk leaves a chance.
static void start_tallies(struct walk *walk)
{
    size_t lane = 0;
    if (!find_rare_lane(walk, &lane)) {
        for (uint32_t part = 0; part < walk->tree->part_count; part++)
            start_tally(walk, part);
        return;
    }

    bool *is_started = NEW_ARRAY(bool, walk->tree->part_count);
    EACH_IN (leaf, walk->leaves, walk->leaf_count) {
        if (leaf->steps.of[lane] == 0)
            continue;
        EACH_IN (part, tree_parts(walk->tree) + leaf->span.first, leaf->span.count) {
            if (!is_started[*part])
                start_tally(walk, *part);
            is_started[*part] = true;
        }
    }
    free(is_started);
}

static void raise_parts(const struct walk *walk)
{
    const uint32_t *parts = tree_parts(walk->tree);
    struct lane_steps *all = walk->best;
    EACH_IN (tally, walk->tallies, walk->tally_count)
        all[tally->part] = (struct lane_steps){0};

    for (size_t i = 0; i < walk->leaf_count; i++) {
        if (i + LEAVES_AHEAD < walk->leaf_count)
            __builtin_prefetch(parts + walk->leaves[i + LEAVES_AHEAD].span.first);
        const struct useful_leaf leaf = walk->leaves[i];
        EACH_IN (part, parts + leaf.span.first, leaf.span.count) {
            int16_t *best = all[*part].of;
            for (size_t lane = 0; lane < FACE_LANES; lane++)
                best[lane] =
                    (int16_t)(leaf.steps.of[lane] > best[lane] ? leaf.steps.of[lane] : best[lane]);
        }
    }
}

// Each tally is written, but counted only if it stays.
static void add_to_tallies(struct walk *walk, size_t first_lane, float least)
{
    const struct lane_roles roles = roles_of_lanes(walk, first_lane);
    struct tally *tallies = walk->tallies;
    size_t count = 0;
    for (size_t i = 0, end = walk->tally_count; i < end; i++) {
        const struct tally tally = add_lanes(tallies[i], &walk->best[tallies[i].part], &roles);
        tallies[count] = tally;
        count += bound_of(walk->pick, tally) >= least ? 1 : 0;
    }
    walk->tally_count = count;
}

// Such a face would open every branch of the planes, only to tell that a part has one. That is
// worth it where the other faces open most of them too, and where there is no other face.
static bool is_too_vague(const struct picked_face *face, float floor)
{
    return face_class_type(face->traits.face_class) == FACE_PLANE && !face->defines[0] &&
           !face->defines[1] && floor > 0 && floor < LEAST_WEIGHT_OF_OPEN_PLANE;
}

// `floors` has that of any other face, and that of a blend.
static void set_floors(struct walk *walk, size_t first_lane, const float floors[2])
{
    bool has_sharp_face = first_lane > 0;
    bool is_vague[FACE_LANES] = {0};
    for (size_t lane = 0; lane < FACE_LANES; lane++) {
        walk->floors[lane] = NOT_WALKED;
        if (first_lane + lane >= walk->pick->face_count)
            continue;
        const struct picked_face *face = face_in_lane(walk->pick, first_lane + lane);
        walk->floors[lane] = floors[face->is_blend ? 1 : 0];
        is_vague[lane] = is_too_vague(face, walk->floors[lane]);
        has_sharp_face |= !is_vague[lane];
    }
    for (size_t lane = 0; lane < FACE_LANES && has_sharp_face; lane++)
        if (is_vague[lane])
            walk->floors[lane] = NOT_WALKED;
}

static void gather_leaves(struct walk *walk)
{
    walk->leaf_count = 0;
    for (uint32_t root = 0; root < walk->tree->root_count; root++)
        if (lanes_have_class(walk->lanes, tree_boxes(walk->tree)[root].low.face_class))
            visit(walk, root, 1);
}

size_t trait_index_look_up(struct bytes index, const struct pick *pick, double least,
                           struct found_part *found)
{
    const struct trait_tree *tree = (const struct trait_tree *)index.data;
    // A part in which no face has any weight is never listed.
    least = fmax(least, 2 * BOUND_MARGIN);
    const float floors[] = {floor_of(pick, false, least), floor_of(pick, true, least)};
    struct walk walk = {
        .tree = tree,
        .pick = pick,
        .leaves = memory_resize(NULL, tree->node_count + 1, sizeof *walk.leaves),
        .best = memory_resize(NULL, tree->part_count, sizeof *walk.best),
        .tallies = memory_resize(NULL, tree->part_count, sizeof *walk.tallies),
    };

    size_t first = 0;
    do {
        walk.lanes = &pick->lanes[first / FACE_LANES];
        set_floors(&walk, first, floors);
        gather_leaves(&walk);
        if (first == 0)
            start_tallies(&walk);
        if (walk.tally_count > 0)
            raise_parts(&walk);
        add_to_tallies(&walk, first, (float)least);
        first += FACE_LANES;
    } while (first < pick->width && walk.tally_count > tree->part_count / PARTS_PER_FEW_LEFT);

    for (size_t i = 0; i < walk.tally_count; i++)
        found[i] = (struct found_part){.part = walk.tallies[i].part,
                                       .bound = bound_of(pick, walk.tallies[i]),
                                       .is_rough = first < pick->width};
    free(walk.leaves);
    free(walk.best);
    free(walk.tallies);
    return walk.tally_count;
}
