// The largest common subgraph, by hill-climbing.
#include "worker/match/machining/bit_graph.h"

#include <string.h>

static const float level = 1e-5F; // changes of worth that count as none

struct walk {
    const struct graph_pair *pair;
    int32_t *mapping, owner[MOST_NODES];
    uint64_t images[MOST_NODES][MOST_WORDS]; // where each node's neighbours are mapped
};

unsigned edges_kept(const struct graph_pair *pair, const int32_t *mapping)
{
    unsigned kept = 0;
    for (size_t i = 0; i < pair->small.count; i++)
        EACH_BIT (k, row_of(&pair->small, i), pair->small.words)
            kept += k < i && mapping[i] != UNPAIRED && mapping[k] != UNPAIRED &&
                    bit_at(row_of(&pair->large, (size_t)mapping[i]), (size_t)mapping[k]);
    return kept;
}

static float weight_of(const struct graph_pair *pair, int32_t node, int32_t target)
{
    return node == UNPAIRED || target == UNPAIRED
               ? 0
               : pair->weights[(size_t)node * pair->large.count + (size_t)target];
}

void mapping_shuffle(const struct graph_pair *pair, struct random *random, int32_t *mapping)
{
    bool used[MOST_NODES] = {0};
    for (size_t n = 0, first = random_below(random, (uint32_t)pair->small.count);
         n < pair->small.count; n++) {
        size_t i = (first + n) % pair->small.count;
        uint32_t options = 0;
        mapping[i] = UNPAIRED;
        for (int32_t j = 0; j < (int32_t)pair->large.count; j++)
            if (!used[j] && weight_of(pair, (int32_t)i, j) > 0 &&
                random_below(random, ++options) == 0)
                mapping[i] = j;
        if (options)
            used[mapping[i]] = true;
    }
}

static float worth_at(const struct walk *walk, const struct climb *climb, int32_t node,
                      int32_t target)
{
    unsigned edges = 0;
    for (size_t w = 0; node != UNPAIRED && target != UNPAIRED && w < walk->pair->large.words; w++)
        edges += bits_in(walk->images[node][w] & row_of(&walk->pair->large, (size_t)target)[w]);
    return climb->per_weight * weight_of(walk->pair, node, target) + climb->per_edge * (float)edges;
}

// Shows a pair to the node's neighbours, or takes it back.
static void toggle(struct walk *walk, int32_t node, int32_t target)
{
    if (node != UNPAIRED && target != UNPAIRED)
        EACH_BIT (neighbour, row_of(&walk->pair->small, (size_t)node), walk->pair->small.words)
            bit_flip(walk->images[neighbour], (size_t)target);
}

// The node takes the target, which may be free, and its owner gets the node's old one, if any.
static void swap(struct walk *walk, int32_t node, int32_t target)
{
    int32_t other = walk->owner[target], old = walk->mapping[node];
    toggle(walk, node, old);
    toggle(walk, other, target);
    toggle(walk, node, target);
    toggle(walk, other, old);
    walk->mapping[node] = target;
    walk->owner[target] = node;
    if (other != UNPAIRED)
        walk->mapping[other] = old;
    if (old != UNPAIRED)
        walk->owner[old] = other;
}

struct move {
    int32_t node, target;
    float gain;
};

// Among equally good swaps, one at random.
static struct move best_swap(const struct walk *walk, struct climb *climb)
{
    const struct graph_pair *pair = walk->pair;
    struct move best = {UNPAIRED, UNPAIRED, -level};
    float now[MOST_NODES];
    uint32_t equals = 0;
    for (int32_t node = 0; node < (int32_t)pair->small.count; node++)
        now[node] = worth_at(walk, climb, node, walk->mapping[node]);
    for (int32_t node = 0; node < (int32_t)pair->small.count; node++)
        for (int32_t target = 0, old = walk->mapping[node]; target < (int32_t)pair->large.count;
             target++) {
            int32_t other = walk->owner[target];
            if (weight_of(pair, node, target) <= 0 ||
                (other != UNPAIRED && old != UNPAIRED &&
                 (other <= node || weight_of(pair, other, old) <= 0)))
                continue;
            float gain = worth_at(walk, climb, node, target) - now[node] +
                         (other == UNPAIRED ? 0 : worth_at(walk, climb, other, old) - now[other]);
            // An edge between the two is kept or not as before.
            if (other != UNPAIRED && old != UNPAIRED &&
                bit_at(row_of(&pair->small, (size_t)node), (size_t)other) &&
                bit_at(row_of(&pair->large, (size_t)old), (size_t)target))
                gain += 2 * climb->per_edge;
            climb->steps--;
            if (gain > best.gain + level)
                equals = 0;
            if (gain >= best.gain - (equals ? level : 0) &&
                random_below(&climb->random, ++equals) == 0)
                best = (struct move){node, target, gain};
        }
    return best;
}

float hill_climb(const struct graph_pair *pair, struct climb *climb, int32_t *mapping)
{
    enum { MOST_PLATEAU_MOVES = 12 };
    struct walk walk;
    float worth = climb->per_edge * (float)edges_kept(pair, mapping);
    walk.pair = pair;
    walk.mapping = mapping;
    memset(walk.images, 0, pair->small.count * sizeof *walk.images);
    for (size_t j = 0; j < MOST_NODES; j++)
        walk.owner[j] = UNPAIRED;
    for (int32_t node = 0; node < (int32_t)pair->small.count; node++) {
        toggle(&walk, node, mapping[node]);
        worth += climb->per_weight * weight_of(pair, node, mapping[node]);
        if (mapping[node] != UNPAIRED)
            walk.owner[mapping[node]] = node;
    }
    for (size_t flat = 0; flat < MOST_PLATEAU_MOVES && flat < pair->small.count &&
                          worth < climb->enough && climb->steps > 0;) {
        struct move move = best_swap(&walk, climb);
        if (move.node == UNPAIRED)
            break;
        swap(&walk, move.node, move.target);
        worth += move.gain;
        flat = move.gain > level ? 0 : flat + 1;
    }
    return worth;
}
