// GSIC is Ullmann's search with a stronger start and a greedy order.
//
// A state is the paper's matrix M: for each node of the small graph, a row of bits that has its
// candidates in the large one. A node with one candidate is bound. A step binds a node, and then
// refines the state by taking out the candidates that have become impossible. A row that is left
// empty is a dead end, and a state in which every node is bound is an embedding.
//
// The states on the current path lie one after another in the workspace.
#include "worker/match/machining/gsic.h"

#include <assert.h>
#include <string.h>

// The paper compares regions of every radius. They seldom tell more past this one.
enum { RADII = 3 };

// The paper tries every candidate of a node to see which is best. With more candidates than this,
// that costs more than it saves, and they are taken in order.
enum { MOST_RANKED = 4 };

#define NO_NODE SIZE_MAX

// What surrounds a node. Its partner in an embedding has at least as much of each.
struct neighbourhood {
    uint16_t degree_sum;    // of its neighbours
    uint16_t region[RADII]; // the nodes within 1, 2 and 3 edges, itself included
};

struct gsic_search {
    const struct graph_pair *pair;
    size_t rows;  // of a state
    size_t words; // in each row
    long backtracks_left;
    int32_t *mapping;
};

// There is the first state, one more for each node that is bound, and one to spare.
size_t gsic_workspace_size(size_t small, size_t large)
{
    return (small + 2) * small * words_for(large) * sizeof(uint64_t);
}

static size_t state_words(const struct gsic_search *search)
{
    return search->rows * search->words;
}

// Adds to `reached` the neighbours of all the nodes in a set.
static inline void add_neighbours(const struct bit_graph *graph, const uint64_t *nodes,
                                  uint64_t *reached)
{
    const size_t words = graph->words;
    EACH_BIT (node, nodes, words) {
        const uint64_t *neighbours = neighbours_of(graph, node);
        for (size_t w = 0; w < words; w++)
            reached[w] |= neighbours[w];
    }
}

// The regions come from a breadth-first search, whose rim is the nodes that it reached last.
static struct neighbourhood neighbourhood_of(const struct bit_graph *graph, size_t node)
{
    struct neighbourhood found = {0};
    EACH_BIT (neighbour, neighbours_of(graph, node), graph->words)
        found.degree_sum = (uint16_t)(found.degree_sum + node_degree(graph, neighbour));

    uint64_t region[MOST_WORDS] = {0};
    uint64_t rim[MOST_WORDS] = {0};
    bit_set(region, node);
    bit_set(rim, node);
    for (size_t radius = 0; radius < RADII; radius++) {
        uint64_t reached[MOST_WORDS] = {0};
        add_neighbours(graph, rim, reached);
        for (size_t w = 0; w < graph->words; w++) {
            rim[w] = reached[w] & ~region[w];
            region[w] |= reached[w];
        }
        found.region[radius] = (uint16_t)bits_count(region, graph->words);
    }
    return found;
}

static bool fits_within(const struct neighbourhood *ours, const struct neighbourhood *theirs)
{
    for (size_t radius = 0; radius < RADII; radius++) {
        if (ours->region[radius] > theirs->region[radius])
            return false;
    }
    return ours->degree_sum <= theirs->degree_sum;
}

// Makes the first state, in which a node's candidates are those that weigh enough and have a large
// enough neighbourhood. Gives false where some node has none.
static bool initialise(const struct gsic_search *search, float least_weight, uint64_t *state)
{
    const struct graph_pair *pair = search->pair;
    struct neighbourhood theirs[MOST_NODES]; // each is worked out when it is first needed
    bool is_known[MOST_NODES] = {0};
    memset(state, 0, state_words(search) * sizeof *state);

    for (size_t node = 0; node < search->rows; node++) {
        struct neighbourhood ours = neighbourhood_of(&pair->small, node);
        uint64_t *row = state + node * search->words;

        for (size_t candidate = 0; candidate < pair->large.count; candidate++) {
            if (node_weight(pair, node, candidate) < least_weight)
                continue;
            if (!is_known[candidate]) {
                theirs[candidate] = neighbourhood_of(&pair->large, candidate);
                is_known[candidate] = true;
            }
            if (fits_within(&ours, &theirs[candidate]))
                bit_set(row, candidate);
        }
        if (next_bit(row, search->words, 0) == NO_BIT)
            return false;
    }
    return true;
}

// Keeps only the node's candidates that are allowed, and adds the node to the set `changed` if it
// has lost any. Gives false where it has none left.
static inline bool narrow(const struct gsic_search *search, uint64_t *state, size_t node,
                          const uint64_t *allowed, uint64_t *changed)
{
    const size_t words = search->words;
    uint64_t *row = state + node * words;
    uint64_t lost = 0;
    uint64_t left = 0;
    for (size_t w = 0; w < words; w++) {
        lost |= row[w] & ~allowed[w];
        row[w] &= allowed[w];
        left |= row[w];
    }

    if (lost)
        bit_set(changed, node);
    return left != 0;
}

// No other node may have the one candidate of a bound node. Gives false at a dead end.
static bool reserve_partner(const struct gsic_search *search, uint64_t *state, size_t node,
                            uint64_t *changed)
{
    const uint64_t *row = state + node * search->words;
    uint64_t allowed[MOST_WORDS];
    for (size_t w = 0; w < search->words; w++)
        allowed[w] = ~row[w];

    for (size_t other = 0; other < search->rows; other++) {
        if (other != node && !narrow(search, state, other, allowed, changed))
            return false;
    }
    return true;
}

// Ullmann's rule: a node's neighbours have to lie beside one of its candidates. Gives false at a
// dead end.
static bool narrow_neighbours(const struct gsic_search *search, uint64_t *state, size_t node,
                              uint64_t *changed)
{
    const struct bit_graph *small = &search->pair->small;
    const uint64_t *neighbours = neighbours_of(small, node);
    if (next_bit(neighbours, small->words, 0) == NO_BIT)
        return true;

    uint64_t allowed[MOST_WORDS] = {0};
    add_neighbours(&search->pair->large, state + node * search->words, allowed);
    EACH_BIT (neighbour, neighbours, small->words) {
        if (!narrow(search, state, neighbour, allowed, changed))
            return false;
    }
    return true;
}

static bool sets_overlap(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t shared = 0;
    for (size_t w = 0; w < words; w++)
        shared |= a[w] & b[w];
    return shared != 0;
}

// No group of nodes may have fewer candidates between them than it has members (Hall's condition).
// Without this check, six equal holes would be tried on five in every order. Only runs of
// consecutive nodes that share candidates are checked, since like features tend to lie together.
static bool has_enough_candidates(const struct gsic_search *search, const uint64_t *state)
{
    const size_t words = search->words;
    uint64_t candidates[MOST_WORDS] = {0};
    size_t members = 0;

    for (size_t node = 0; node < search->rows; node++) {
        const uint64_t *row = state + node * words;
        if (!sets_overlap(candidates, row, words)) {
            memset(candidates, 0, sizeof candidates);
            members = 0;
        }

        for (size_t w = 0; w < words; w++)
            candidates[w] |= row[w];
        members++;
        if (bits_count(candidates, words) < members)
            return false;
    }
    return true;
}

// Follows up the nodes whose rows have changed, until none has. Gives false at a dead end.
static bool refine(const struct gsic_search *search, uint64_t *state, uint64_t *changed)
{
    const size_t changed_words = search->pair->small.words;
    size_t node = next_bit(changed, changed_words, 0);
    while (node != NO_BIT) {
        bit_flip(changed, node);

        bool is_bound = bits_count(state + node * search->words, search->words) == 1;
        if (is_bound && !reserve_partner(search, state, node, changed))
            return false;
        if (!narrow_neighbours(search, state, node, changed))
            return false;

        node = next_bit(changed, changed_words, 0);
    }
    return has_enough_candidates(search, state);
}

// Makes the state after this one, in which the node is bound to the candidate. Gives false where
// that is a dead end.
static bool bind_node(const struct gsic_search *search, uint64_t *state, size_t node,
                      size_t candidate)
{
    uint64_t *next_state = state + state_words(search);
    memcpy(next_state, state, state_words(search) * sizeof *state);

    uint64_t *row = next_state + node * search->words;
    memset(row, 0, search->words * sizeof *row);
    bit_set(row, candidate);

    uint64_t changed[MOST_WORDS] = {0};
    bit_set(changed, node);
    return refine(search, next_state, changed);
}

static size_t count_unbound(const struct gsic_search *search, const uint64_t *state)
{
    size_t count = 0;
    for (size_t node = 0; node < search->rows; node++) {
        if (bits_count(state + node * search->words, search->words) > 1)
            count++;
    }
    return count;
}

// The order in which nodes are bound, the lowest rank first: by their number of candidates, and
// among equals the one with the most edges. Nodes with no edge constrain little, and come last.
static size_t binding_rank(size_t candidates, size_t degree)
{
    if (degree == 0)
        candidates += MOST_NODES;
    return candidates * MOST_NODES - degree;
}

// The node to bind next, or NO_NODE where all are bound.
static size_t choose_node(const struct gsic_search *search, const uint64_t *state)
{
    size_t best = NO_NODE;
    size_t best_rank = SIZE_MAX;
    for (size_t node = 0; node < search->rows; node++) {
        size_t candidates = bits_count(state + node * search->words, search->words);
        if (candidates <= 1)
            continue;

        size_t rank = binding_rank(candidates, node_degree(&search->pair->small, node));
        if (rank < best_rank) {
            best_rank = rank;
            best = node;
        }
    }
    return best;
}

// The greedy choice: the candidate that leaves the fewest nodes unbound. Gives NO_NODE where there
// are too many to try, or each is a dead end.
static size_t choose_candidate(const struct gsic_search *search, uint64_t *state, size_t node)
{
    const uint64_t *row = state + node * search->words;
    if (bits_count(row, search->words) > MOST_RANKED)
        return NO_NODE;

    size_t best = NO_NODE;
    size_t fewest = SIZE_MAX;
    EACH_BIT (candidate, row, search->words) {
        if (!bind_node(search, state, node, candidate))
            continue;

        size_t unbound = count_unbound(search, state + state_words(search));
        if (unbound < fewest) {
            fewest = unbound;
            best = candidate;
        }
        if (fewest == 0)
            break;
    }
    return best;
}

static void write_mapping(const struct gsic_search *search, const uint64_t *state)
{
    for (size_t node = 0; node < search->rows; node++)
        search->mapping[node] = (int32_t)next_bit(state + node * search->words, search->words, 0);
}

// Searches depth first from a refined state, and gives whether it has found an embedding.
static bool search_from(struct gsic_search *search, uint64_t *state)
{
    size_t node = choose_node(search, state);
    if (node == NO_NODE) {
        write_mapping(search, state);
        return true;
    }

    uint64_t *next_state = state + state_words(search);
    size_t first = choose_candidate(search, state, node);
    if (first != NO_NODE && bind_node(search, state, node, first) &&
        search_from(search, next_state))
        return true;

    // Each candidate that fails costs a backtrack. The first choice pays when its turn comes.
    EACH_BIT (candidate, state + node * search->words, search->words) {
        bool may_try = candidate != first && search->backtracks_left >= 0;
        if (may_try && bind_node(search, state, node, candidate) && search_from(search, next_state))
            return true;
        search->backtracks_left--;
    }
    return false;
}

enum gsic_result gsic(const struct graph_pair *pair, float least_weight, long backtracks,
                      void *workspace, int32_t *mapping)
{
    assert(pair->small.count <= MOST_NODES && pair->large.count <= MOST_NODES);
    assert(backtracks >= 0);
    if (pair->small.count > pair->large.count)
        return GSIC_DOES_NOT_EMBED;

    struct gsic_search search = {
        .pair = pair,
        .rows = pair->small.count,
        .words = pair->large.words,
        .backtracks_left = backtracks,
        .mapping = mapping,
    };
    uint64_t *state = workspace;
    uint64_t changed[MOST_WORDS] = {0};
    for (size_t node = 0; node < search.rows; node++)
        bit_set(changed, node);

    if (!initialise(&search, least_weight, state) || !refine(&search, state, changed))
        return GSIC_DOES_NOT_EMBED;
    if (search_from(&search, state))
        return GSIC_EMBEDS;
    return search.backtracks_left < 0 ? GSIC_GAVE_UP : GSIC_DOES_NOT_EMBED;
}
