// A swap gives a node a new partner. The node that had that partner, the rival, gets the first
// one's old partner. Either the rival or the old partner may be missing.
//
//     before:   node --- old        after:   node --- target
//              rival --- target             rival --- old
//
// When no swap gains anything, the climb goes on for a while with swaps that lose nothing, since
// such a plateau may lead to higher ground.
#include "worker/match/machining/climb.h"

#include "worker/match/machining/thresholds.h"

#include <assert.h>
#include <string.h>

// The moves in a row along a plateau, after which a climb ends. More would get across wider
// plateaus, and leave less of the budget for restarts.
enum { MOST_PLATEAU_MOVES = 12 };

struct climber {
    const struct graph_pair *pair;
    int32_t *mapping;
    int32_t inverse[MOST_NODES]; // the node that each node of the large graph is the partner of

    // For each node and each target, as in the pair's weights: the edges that the node would keep
    // there, with all other nodes where they are.
    uint8_t edges_on[MOST_NODES * MOST_NODES];

    // The targets that each node may have, in one list after another.
    uint8_t targets[MOST_NODES * MOST_NODES];
    uint32_t target_starts[MOST_NODES + 1];
};

struct swap {
    int32_t node; // or UNPAIRED for no swap
    int32_t target;
    float gain;
};

// Chooses evenly among the free partners that the node may have, in one pass: the k-th that is met
// replaces the choice with a chance of 1 in k. Gives UNPAIRED if there is none.
static int32_t random_partner(const struct graph_pair *pair, size_t node, const bool *used,
                              struct random *random)
{
    int32_t chosen = UNPAIRED;
    uint32_t met = 0;
    for (size_t partner = 0; partner < pair->large.count; partner++) {
        if (used[partner] || node_weight(pair, node, partner) <= 0)
            continue;
        met++;
        if (random_below(random, met) == 0)
            chosen = (int32_t)partner;
    }
    return chosen;
}

// Where partners are scarce the nodes that come last go without, so the first is random too.
void mapping_shuffle(const struct graph_pair *pair, struct random *random, int32_t *mapping)
{
    const size_t count = pair->small.count;
    const size_t first = random_below(random, (uint32_t)count);
    bool used[MOST_NODES] = {0};

    for (size_t i = 0; i < count; i++) {
        size_t node = (first + i) % count;
        mapping[node] = random_partner(pair, node, used, random);
        if (mapping[node] != UNPAIRED)
            used[mapping[node]] = true;
    }
}

// What a node would add to the value on a target, with all other nodes where they are.
static inline float value_on(const struct climber *climber, const struct climb *climb, int32_t node,
                             int32_t target)
{
    if (target == UNPAIRED)
        return 0;

    const size_t cell = (size_t)node * climber->pair->large.count + (size_t)target;
    return climber->pair->weights[cell] + climb->edge_value * (float)climber->edges_on[cell];
}

// Takes note that a node has got a partner, with a change of 1, or has lost it, with -1. That gives
// or takes an edge for each of the node's neighbours on each of the partner's.
static void count_partner(struct climber *climber, int32_t node, int32_t partner, int change)
{
    if (node == UNPAIRED || partner == UNPAIRED)
        return;

    const struct bit_graph *small = &climber->pair->small;
    const struct bit_graph *large = &climber->pair->large;
    EACH_BIT (neighbour, neighbours_of(small, (size_t)node), small->words) {
        uint8_t *edges = climber->edges_on + neighbour * large->count;
        EACH_BIT (target, neighbours_of(large, (size_t)partner), large->words)
            edges[target] = (uint8_t)(edges[target] + change);
    }
}

static void make_swap(struct climber *climber, struct swap swap)
{
    int32_t rival = climber->inverse[swap.target];
    int32_t old = climber->mapping[swap.node];

    count_partner(climber, swap.node, old, -1);
    count_partner(climber, rival, swap.target, -1);
    count_partner(climber, swap.node, swap.target, 1);
    count_partner(climber, rival, old, 1);

    climber->mapping[swap.node] = swap.target;
    climber->inverse[swap.target] = swap.node;
    if (rival != UNPAIRED)
        climber->mapping[rival] = old;
    if (old != UNPAIRED)
        climber->inverse[old] = rival;
}

// A swap must make no pair of weight 0. An exchange between two paired nodes is the same from
// either side, so it is weighed up only from the earlier one.
static bool is_swap_to_try(const struct climber *climber, int32_t node, int32_t target)
{
    const struct graph_pair *pair = climber->pair;
    int32_t rival = climber->inverse[target];
    int32_t old = climber->mapping[node];
    if (rival == UNPAIRED || old == UNPAIRED)
        return true;
    return rival > node && node_weight(pair, (size_t)rival, (size_t)old) > 0;
}

// How much a swap would raise the value. `values` has what each node adds where it is now.
static float swap_gain(const struct climber *climber, const struct climb *climb,
                       const float *values, int32_t node, int32_t target)
{
    const struct graph_pair *pair = climber->pair;
    int32_t rival = climber->inverse[target];
    int32_t old = climber->mapping[node];

    float gain = value_on(climber, climb, node, target) - values[node];
    if (rival == UNPAIRED)
        return gain;
    gain += value_on(climber, climb, rival, old) - values[rival];

    // A kept edge between the two nodes is still kept after they have changed places, but it has
    // just been counted as lost at both its ends.
    if (old != UNPAIRED && has_edge(&pair->small, (size_t)node, (size_t)rival) &&
        has_edge(&pair->large, (size_t)old, (size_t)target))
        gain += 2 * climb->edge_value;
    return gain;
}

// The swap that gains most, if any loses nothing. Among equally good ones it chooses at random, in
// the way of random_partner.
static struct swap best_swap(const struct climber *climber, struct climb *climb)
{
    const int32_t node_count = (int32_t)climber->pair->small.count;
    float values[MOST_NODES];
    for (int32_t node = 0; node < node_count; node++)
        values[node] = value_on(climber, climb, node, climber->mapping[node]);

    struct swap best = {.node = UNPAIRED, .target = UNPAIRED, .gain = -PLATEAU_TOLERANCE};
    uint32_t ties = 0;
    for (int32_t node = 0; node < node_count; node++) {
        const uint32_t end = climber->target_starts[node + 1];
        for (uint32_t at = climber->target_starts[node]; at < end; at++) {
            const int32_t target = climber->targets[at];
            if (!is_swap_to_try(climber, node, target))
                continue;

            float gain = swap_gain(climber, climb, values, node, target);
            climb->steps_left--;
            if (gain > best.gain + PLATEAU_TOLERANCE)
                ties = 0;

            float least_gain = ties > 0 ? best.gain - PLATEAU_TOLERANCE : best.gain;
            if (gain < least_gain)
                continue;
            ties++;
            if (random_below(&climb->random, ties) == 0)
                best = (struct swap){.node = node, .target = target, .gain = gain};
        }
    }
    return best;
}

static void list_targets(struct climber *climber)
{
    const struct graph_pair pair = *climber->pair;
    uint32_t count = 0;
    memset(climber->target_starts, 0, sizeof climber->target_starts);
    for (size_t node = 0; node < pair.small.count; node++) {
        for (size_t target = 0; target < pair.large.count; target++)
            if (node_weight(&pair, node, target) > 0)
                climber->targets[count++] = (uint8_t)target;
        climber->target_starts[node + 1] = count;
    }
}

// Sets a climber on a mapping, and gives that mapping's value. Only as much of the climber is
// cleared as these graphs need.
static float start_climber(struct climber *climber, const struct graph_pair *pair,
                           const struct climb *climb, int32_t *mapping)
{
    climber->pair = pair;
    climber->mapping = mapping;
    memset(climber->edges_on, 0, pair->small.count * pair->large.count);
    list_targets(climber);
    for (size_t target = 0; target < pair->large.count; target++)
        climber->inverse[target] = UNPAIRED;

    float value = climb->edge_value * (float)edges_kept(pair, mapping);
    for (size_t node = 0; node < pair->small.count; node++) {
        if (mapping[node] == UNPAIRED)
            continue;
        climber->inverse[mapping[node]] = (int32_t)node;
        count_partner(climber, (int32_t)node, mapping[node], 1);
        value += node_weight(pair, node, (size_t)mapping[node]);
    }
    return value;
}

float hill_climb(const struct graph_pair *pair, struct climb *climb, int32_t *mapping)
{
    assert(pair->small.count <= MOST_NODES && pair->large.count <= MOST_NODES);
    struct climber climber;
    float value = start_climber(&climber, pair, climb, mapping);

    const size_t plateau_limit =
        pair->small.count < MOST_PLATEAU_MOVES ? pair->small.count : MOST_PLATEAU_MOVES;
    size_t plateau_moves = 0;
    while (plateau_moves < plateau_limit && value < climb->enough && climb->steps_left > 0) {
        struct swap swap = best_swap(&climber, climb);
        if (swap.node == UNPAIRED)
            break;

        make_swap(&climber, swap);
        value += swap.gain;
        if (swap.gain > PLATEAU_TOLERANCE)
            plateau_moves = 0;
        else
            plateau_moves++;
    }
    return value;
}
