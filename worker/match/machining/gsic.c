// Figures 6 and 7. A state is the matrix M, as a row of candidates for each node of the small
// graph.
#include "worker/match/machining/bit_graph.h"

#include <string.h>

// Regions seldom tell more past this radius. Among more candidates than this the first is as good
// as the best, and trying all would cost more than it saves.
enum { RADII = 3, MOST_RANKED = 4 };

// Whatever a node is mapped to has at least as much of each.
struct profile {
    uint16_t degree_sum, region[RADII];
};

struct checker {
    const struct graph_pair *pair;
    size_t rows, words;
    long backtracks;
    int32_t *mapping;
};

size_t gsic_room(size_t small, size_t large)
{
    return (small + 2) * small * words_for(large) * sizeof(uint64_t);
}

static struct profile profile_of(const struct bit_graph *graph, size_t node)
{
    struct profile profile = {0};
    uint64_t region[MOST_WORDS] = {0}, rim[MOST_WORDS] = {0};
    bit_flip(region, node);
    bit_flip(rim, node);
    for (size_t radius = 0; radius < RADII; radius++) {
        uint64_t reached[MOST_WORDS] = {0};
        EACH_BIT (inner, rim, graph->words)
            for (size_t w = 0; w < graph->words; w++) {
                reached[w] |= row_of(graph, inner)[w];
                profile.degree_sum =
                    (uint16_t)(profile.degree_sum +
                               (radius == 1 ? bits_in(row_of(graph, inner)[w]) : 0));
            }
        for (size_t w = 0; w < graph->words; w++) {
            rim[w] = reached[w] & ~region[w];
            region[w] |= reached[w];
        }
        profile.region[radius] = (uint16_t)bits_count(region, graph->words);
    }
    return profile;
}

static bool initialise(const struct checker *checker, float least_weight, uint64_t *matrix)
{
    const struct graph_pair *pair = checker->pair;
    struct profile theirs[MOST_NODES];
    for (size_t j = 0; j < pair->large.count; j++)
        theirs[j].region[0] = 0;
    memset(matrix, 0, checker->rows * checker->words * sizeof *matrix);
    for (size_t i = 0; i < checker->rows; i++) {
        struct profile ours = profile_of(&pair->small, i);
        uint64_t *row = matrix + i * checker->words;
        for (size_t j = 0; j < pair->large.count; j++) {
            if (pair->weights[i * pair->large.count + j] < least_weight)
                continue;
            theirs[j] = theirs[j].region[0] ? theirs[j] : profile_of(&pair->large, j);
            bool fits = ours.degree_sum <= theirs[j].degree_sum;
            for (size_t radius = 0; radius < RADII; radius++)
                fits &= ours.region[radius] <= theirs[j].region[radius];
            row[j / 64] |= (uint64_t)fits << (j % 64);
        }
        if (!bits_count(row, checker->words))
            return false;
    }
    return true;
}

// Gives false where the row is left empty.
static bool narrow(const struct checker *checker, uint64_t *matrix, size_t node,
                   const uint64_t *allowed, uint64_t *changed)
{
    uint64_t *row = matrix + node * checker->words, lost = 0, left = 0;
    for (size_t w = 0; w < checker->words; w++) {
        lost |= row[w] & ~allowed[w];
        left |= row[w] &= allowed[w];
    }
    changed[node / 64] |= (uint64_t)(lost != 0) << (node % 64);
    return left;
}

// No group of nodes may have fewer candidates than members. Those of one kind lie together.
static bool has_enough_candidates(const struct checker *checker, const uint64_t *matrix)
{
    uint64_t all[MOST_WORDS] = {0};
    for (size_t i = 0, members = 0; i < checker->rows; i++) {
        const uint64_t *row = matrix + i * checker->words;
        uint64_t shared = 0;
        for (size_t w = 0; w < checker->words; w++)
            shared |= all[w] & row[w];
        members = shared ? members + 1 : 1;
        for (size_t w = 0; w < checker->words; w++)
            all[w] = shared ? all[w] | row[w] : row[w];
        if (bits_count(all, checker->words) < members)
            return false;
    }
    return true;
}

// Ullmann's check of neighbourhoods, from the rows that have changed, until none does.
static bool refine(const struct checker *checker, uint64_t *matrix, uint64_t *changed)
{
    const struct bit_graph *small = &checker->pair->small, *large = &checker->pair->large;
    for (size_t node; (node = bit_from(changed, small->words, 0)) != SIZE_MAX;) {
        const uint64_t *row = matrix + node * checker->words;
        uint64_t beside[MOST_WORDS] = {0}, others[MOST_WORDS];
        bit_flip(changed, node);
        for (size_t w = 0; w < checker->words; w++)
            others[w] = ~row[w];
        if (bits_count(row, checker->words) == 1)
            for (size_t other = 0; other < checker->rows; other++)
                if (other != node && !narrow(checker, matrix, other, others, changed))
                    return false;
        if (bit_from(row_of(small, node), small->words, 0) == SIZE_MAX)
            continue;
        EACH_BIT (candidate, row, checker->words)
            for (size_t w = 0; w < checker->words; w++)
                beside[w] |= row_of(large, candidate)[w];
        EACH_BIT (neighbour, row_of(small, node), small->words)
            if (!narrow(checker, matrix, neighbour, beside, changed))
                return false;
    }
    return has_enough_candidates(checker, matrix);
}

// The number of nodes that are not bound yet, and the one to bind next: the best connected of those
// with the fewest candidates.
static size_t unbound(const struct checker *checker, const uint64_t *matrix, size_t *next)
{
    size_t count = 0, least = SIZE_MAX;
    for (size_t i = 0; i < checker->rows; i++) {
        size_t options = bits_count(matrix + i * checker->words, checker->words),
               degree = options > 1 ? bits_count(row_of(&checker->pair->small, i),
                                                 checker->pair->small.words)
                                    : 0;
        size_t cost = (degree ? options : MOST_NODES + options) * MOST_NODES - degree;
        count += options > 1;
        if (options > 1 && cost < least) {
            least = cost;
            *next = i;
        }
    }
    return count;
}

// The next state lies after this one.
static bool bind(const struct checker *checker, uint64_t *matrix, size_t node, size_t candidate)
{
    size_t size = checker->rows * checker->words;
    uint64_t *bound = memcpy(matrix + size, matrix, size * sizeof *matrix),
             changed[MOST_WORDS] = {0};
    memset(bound + node * checker->words, 0, checker->words * sizeof *bound);
    bit_flip(bound + node * checker->words, candidate);
    bit_flip(changed, node);
    return refine(checker, bound, changed);
}

static bool descend(struct checker *checker, uint64_t *matrix)
{
    size_t node = 0, size = checker->rows * checker->words, best = SIZE_MAX, fewest = SIZE_MAX,
           ignored;
    if (!unbound(checker, matrix, &node)) {
        for (size_t i = 0; i < checker->rows; i++)
            checker->mapping[i] = (int32_t)bit_from(matrix + i * checker->words, checker->words, 0);
        return true;
    }
    const uint64_t *row = matrix + node * checker->words;
    // Best first: the binding that leaves the fewest nodes unbound.
    if (bits_count(row, checker->words) <= MOST_RANKED)
        for (size_t candidate = bit_from(row, checker->words, 0); candidate != SIZE_MAX && fewest;
             candidate = bit_from(row, checker->words, candidate + 1)) {
            size_t left = bind(checker, matrix, node, candidate)
                              ? unbound(checker, matrix + size, &ignored)
                              : SIZE_MAX;
            best = left < fewest ? candidate : best;
            fewest = left < fewest ? left : fewest;
        }
    if (best != SIZE_MAX && bind(checker, matrix, node, best) && descend(checker, matrix + size))
        return true;
    EACH_BIT (candidate, row, checker->words) {
        if (candidate != best && checker->backtracks >= 0 &&
            bind(checker, matrix, node, candidate) && descend(checker, matrix + size))
            return true;
        checker->backtracks--;
    }
    return false;
}

enum verdict_of_search gsic(const struct graph_pair *pair, float least_weight, long backtracks,
                            void *room, int32_t *mapping)
{
    struct checker checker = {pair, pair->small.count, pair->large.words, backtracks, mapping};
    uint64_t changed[MOST_WORDS] = {0};
    for (size_t i = 0; i < checker.rows; i++)
        bit_flip(changed, i);
    if (checker.rows <= pair->large.count && initialise(&checker, least_weight, room) &&
        refine(&checker, room, changed) && descend(&checker, room))
        return EMBEDS;
    return checker.backtracks < 0 ? GAVE_UP : DOES_NOT_EMBED;
}
