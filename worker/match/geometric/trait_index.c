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

// What the walks so far have found of a part.
struct tally {
    int32_t sum;
    int32_t worst;
};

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

// Adds one set of lanes to the parts' tallies. A blend never counts as the worst face, and nor does
// a lane past the last face.
static void add_to_tallies(const struct walk *walk, size_t first_face, struct tally *tallies)
{
    struct lane_steps excused;
    for (size_t lane = 0; lane < FACE_LANES; lane++) {
        size_t q = first_face + lane;
        bool counts = q < walk->pick->face_count && !walk->pick->faces[q].is_blend;
        excused.of[lane] = counts ? 0 : INT16_MAX;
    }

    for (size_t part = 0; part < walk->tree->part_count; part++) {
        const int16_t *best = walk->best[part].of;
        int32_t sum = 0;
        int16_t worst = INT16_MAX;
        for (size_t lane = 0; lane < FACE_LANES; lane++) {
            int16_t counted = (int16_t)(best[lane] | excused.of[lane]);
            sum += best[lane];
            worst = (int16_t)(counted < worst ? counted : worst);
        }
        struct tally before = first_face > 0 ? tallies[part] : (struct tally){.worst = INT16_MAX};
        tallies[part] = (struct tally){.sum = before.sum + sum,
                                       .worst = worst < before.worst ? worst : before.worst};
    }
}

void trait_index_bound(struct bytes index, const struct pick *pick, double least, float *bounds)
{
    const struct trait_tree *tree = (const struct trait_tree *)index.data;
    const float floors[] = {floor_of(pick, false, least), floor_of(pick, true, least)};
    struct tally *tallies = memory_resize(NULL, tree->part_count, sizeof *tallies);
    struct walk walk = {
        .tree = tree,
        .pick = pick,
        .best = memory_resize(NULL, tree->part_count, sizeof *walk.best),
    };

    for (size_t first = 0; first < pick->width; first += FACE_LANES) {
        walk.lanes = &pick->lanes[first / FACE_LANES];
        for (size_t q = first; q < first + FACE_LANES && q < pick->face_count; q++)
            walk.floors[q - first] = floors[pick->faces[q].is_blend ? 1 : 0];
        memset(walk.best, 0, tree->part_count * sizeof *walk.best);
        for (uint32_t root = 0; root < tree->root_count; root++)
            visit(&walk, root, 1);
        add_to_tallies(&walk, first, tallies);
    }

    // This is pick_score, in single precision.
    const float per_step = 1.0F / WEIGHT_STEPS / (float)pick->face_count;
    const float worst_share = (float)pick->worst_share;
    for (size_t part = 0; part < tree->part_count; part++) {
        float lost = 1 - (float)tallies[part].worst * (1.0F / WEIGHT_STEPS);
        bounds[part] =
            (float)tallies[part].sum * per_step * (1 - worst_share * lost) + (float)BOUND_MARGIN;
    }
    free(tallies);
    free(walk.best);
}
