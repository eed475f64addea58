// Half of an edge's value is credited to each of its ends. The profit of pairing two nodes is then
// the most that their own edges can earn, which is a small assignment between their neighbours. No
// mapping is worth more than the best assignment of weights plus profits. That is the bound of
// Gilmore and Lawler for the quadratic assignment problem.
//
// It is too high where one end claims an edge that the other end does not:
//
//     query    a ----- b        a on x claims a-b on x-y, but b has gone to z,
//     part     x ----- y   z    and claims its half from an edge there.
//
// Any other split of an edge's value between its ends gives a true bound too. So value is shifted
// from the end that claims it to the end that does not, round after round. That is Lagrangian
// relaxation with subgradient steps, as Klau uses it to align networks (2009).
//
// Profits depend only on kinds and edges. They are kept by topology, so the many sizes of one
// design share them, and each gains by the rounds that were spent on the others.
#include "worker/match/machining/joint_bound.h"

#include "common/base/memory.h"
#include "worker/match/machining/tally.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The topologies that a thread remembers. A new one replaces the one that has its slot.
enum { TOPOLOGY_SLOTS = 256 };

// The rounds for one part. Most parts that can be ruled out at all need far fewer.
enum { MOST_ROUNDS = 20 };

// A topology's shifts are a matrix of the two graphs' arcs, and may have this many cells.
enum { MOST_SHIFTS = 1 << 18 };

// A cell of an assignment's matrix takes about as long as this many steps of a climb.
enum { STEPS_PER_CELL = 2 };

// A round aims this far below the value that is needed, so as to pass it and not creep up to it.
static const double OVERSHOOT = 0.1;

enum { NO_ARC = -1 };

// A graph as lists of arcs. An arc is an edge as seen from one of its ends.
struct arc_lists {
    size_t count;         // of the arcs
    uint32_t *starts;     // of each node's arcs, and one past the last
    uint8_t *heads;       // the node that each arc leads to
    uint32_t *reverses;   // the same edge from its other end
    const uint8_t *kinds; // of the nodes

    uint8_t (*degrees)[KIND_LANES]; // each node's neighbours of each kind
    uint8_t *by_kind;               // the nodes, sorted by kind
    uint16_t kind_starts[FEATURE_KIND_COUNT + 1];
};

struct topology {
    struct arena arena;
    const struct umdg *example; // the first part that had it
    struct arc_lists arcs;
    float *profits; // by the query's node and the part's, where they are of one kind
    float *shifts;  // by the query's arc and the part's: what that end gets above its half; or NULL
    long steps_wasted; // by climbs, less those of the rounds that were in vain
};

struct joint_bounder {
    struct arena arena;
    const struct umdg *query;
    struct arc_lists arcs;
    struct topology *topologies[TOPOLOGY_SLOTS];

    float *matrix;
    void *workspace;
    long cells_assigned;
    int32_t partners[MOST_NODES]; // of the query's nodes, in the last bound that was not cut short
    int32_t *claims;              // for each of the query's arcs, the part's arc or NO_ARC
};

static void sort_by_kind(struct arena *arena, const struct umdg *graph, struct arc_lists *arcs)
{
    EACH_IN (kind, arcs->kinds, graph->count)
        arcs->kind_starts[*kind + 1]++;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        arcs->kind_starts[kind + 1] += arcs->kind_starts[kind];

    uint16_t next[FEATURE_KIND_COUNT];
    memcpy(next, arcs->kind_starts, sizeof next);
    arcs->by_kind = ARENA_ARRAY(arena, uint8_t, graph->count);
    for (size_t node = 0; node < graph->count; node++)
        arcs->by_kind[next[arcs->kinds[node]]++] = (uint8_t)node;
}

static struct arc_lists arc_lists_of(struct arena *arena, const struct umdg *graph)
{
    struct arc_lists arcs = {.count = 2 * (size_t)graph->size.edges, .kinds = umdg_kinds(graph)};
    arcs.starts = ARENA_ARRAY(arena, uint32_t, graph->count + 1U);
    arcs.heads = ARENA_ARRAY(arena, uint8_t, arcs.count);
    arcs.reverses = ARENA_ARRAY(arena, uint32_t, arcs.count);
    arcs.degrees = arena_alloc(arena, graph->count, sizeof *arcs.degrees);
    sort_by_kind(arena, graph, &arcs);

    // Each start is first set to the end of its node's arcs, and moves down as they are filled in.
    EACH_IN (edge, umdg_edges(graph), graph->size.edges) {
        arcs.starts[edge->ends[0]]++;
        arcs.starts[edge->ends[1]]++;
    }
    for (size_t node = 0; node < graph->count; node++)
        arcs.starts[node + 1] += arcs.starts[node];

    EACH_IN (edge, umdg_edges(graph), graph->size.edges) {
        const uint32_t both[] = {--arcs.starts[edge->ends[0]], --arcs.starts[edge->ends[1]]};
        for (size_t end = 0; end < 2; end++) {
            uint8_t head = edge->ends[1 - end];
            arcs.heads[both[end]] = head;
            arcs.reverses[both[end]] = both[1 - end];
            arcs.degrees[edge->ends[end]][arcs.kinds[head]]++;
        }
    }
    return arcs;
}

struct joint_bounder *joint_bounder_new(const struct umdg *query)
{
    struct joint_bounder *bounder = NEW(struct joint_bounder);
    bounder->query = query;
    bounder->arcs = arc_lists_of(&bounder->arena, query);
    bounder->claims = ARENA_ARRAY(&bounder->arena, int32_t, bounder->arcs.count);
    bounder->matrix = memory_resize(NULL, (size_t)query->count * MOST_NODES, sizeof(float));
    bounder->workspace = memory_resize(NULL, assignment_workspace_size(MOST_NODES, MOST_NODES), 1);
    return bounder;
}

static void topology_destroy(struct topology *topology)
{
    if (topology)
        arena_clear(&topology->arena);
    free(topology);
}

void joint_bounder_destroy(struct joint_bounder *bounder)
{
    for (size_t slot = 0; slot < TOPOLOGY_SLOTS; slot++)
        topology_destroy(bounder->topologies[slot]);
    free(bounder->matrix);
    free(bounder->workspace);
    arena_clear(&bounder->arena);
    free(bounder);
}

// With no shifts, a pair's profit is just a count of the neighbours that could be paired.
static struct topology *topology_new(const struct joint_bounder *bounder, const struct umdg *part)
{
    const struct arc_lists *ours = &bounder->arcs;
    struct topology *topology = NEW(struct topology);
    topology->example = part;
    topology->arcs = arc_lists_of(&topology->arena, part);
    topology->profits =
        ARENA_ARRAY(&topology->arena, float, ((size_t)bounder->query->count * part->count));

    const struct arc_lists *theirs = &topology->arcs;
    for (size_t q = 0; q < bounder->query->count; q++) {
        const size_t kind = ours->kinds[q];
        for (size_t at = theirs->kind_starts[kind]; at < theirs->kind_starts[kind + 1]; at++) {
            size_t t = theirs->by_kind[at];
            uint32_t edges = counts_in_common(ours->degrees[q], theirs->degrees[t]);
            topology->profits[q * part->count + t] = EDGE_VALUE / 2 * (float)edges;
        }
    }
    return topology;
}

static struct topology *topology_of(struct joint_bounder *bounder, const struct umdg *part)
{
    struct bytes key = umdg_topology(part);
    struct topology **slot =
        &bounder->topologies[quick_hash(key.data, key.size, 0) % TOPOLOGY_SLOTS];
    bool is_known = *slot && (*slot)->example->count == part->count &&
                    bytes_equal(umdg_topology((*slot)->example), key);
    if (!is_known) {
        topology_destroy(*slot);
        *slot = topology_new(bounder, part);
    }
    return *slot;
}

// Solves the assignment that lies in the bounder's matrix, and gives its value.
static double assign_matrix(struct joint_bounder *bounder, size_t rows, size_t columns,
                            int32_t *column_of)
{
    assign(bounder->matrix, rows, columns, bounder->workspace, column_of);
    bounder->cells_assigned += (long)(rows * columns);

    double value = 0;
    for (size_t row = 0; row < rows; row++)
        if (column_of[row] != UNPAIRED)
            value += bounder->matrix[row * columns + (size_t)column_of[row]];
    return value;
}

// A part, while it is bounded.
struct bounded_part {
    const struct umdg *graph;
    struct topology *topology;
    const float *label_weights;
};

// The nodes of one kind in both graphs. The side that has fewer gives the rows of their matrix,
// since an assignment takes time by the square of those.
struct kind_block {
    const uint8_t *ours, *theirs;
    size_t our_count, their_count;
    bool ours_are_rows;
    size_t rows, columns;
};

static struct kind_block block_of(const struct arc_lists *ours, const struct arc_lists *theirs,
                                  size_t kind)
{
    struct kind_block block = {
        .ours = ours->by_kind + ours->kind_starts[kind],
        .theirs = theirs->by_kind + theirs->kind_starts[kind],
        .our_count = (size_t)(ours->kind_starts[kind + 1] - ours->kind_starts[kind]),
        .their_count = (size_t)(theirs->kind_starts[kind + 1] - theirs->kind_starts[kind]),
    };
    block.ours_are_rows = block.our_count <= block.their_count;
    block.rows = block.ours_are_rows ? block.our_count : block.their_count;
    block.columns = block.ours_are_rows ? block.their_count : block.our_count;
    return block;
}

// Writes the block's weights plus profits into the matrix.
static void fill_block(struct joint_bounder *bounder, const struct bounded_part *part,
                       const struct kind_block *block)
{
    const uint8_t *our_labels = umdg_node_labels(bounder->query);
    const uint8_t *their_labels = umdg_node_labels(part->graph);
    const size_t our_stride = block->ours_are_rows ? block->columns : 1;
    const size_t their_stride = block->ours_are_rows ? 1 : block->columns;

    for (size_t i = 0; i < block->our_count; i++) {
        const size_t q = block->ours[i];
        const float *weights =
            part->label_weights + (size_t)our_labels[q] * part->graph->label_count;
        const float *profits = part->topology->profits + q * part->graph->count;
        for (size_t j = 0; j < block->their_count; j++) {
            const size_t t = block->theirs[j];
            bounder->matrix[i * our_stride + j * their_stride] =
                weights[their_labels[t]] + profits[t];
        }
    }
}

// The block's value if each row had its best column.
static double sum_of_row_maxima(const float *matrix, const struct kind_block *block)
{
    double sum = 0;
    for (size_t row = 0; row < block->rows; row++) {
        float best = 0;
        for (size_t column = 0; column < block->columns; column++) {
            float value = matrix[row * block->columns + column];
            best = value > best ? value : best;
        }
        sum += best;
    }
    return sum;
}

// Gives the value of the block's best assignment, and notes the partners of the query's nodes.
static double assign_block(struct joint_bounder *bounder, const struct kind_block *block)
{
    int32_t column_of[MOST_NODES];
    double value = assign_matrix(bounder, block->rows, block->columns, column_of);
    for (size_t row = 0; row < block->rows; row++) {
        if (column_of[row] == UNPAIRED)
            continue;
        if (block->ours_are_rows)
            bounder->partners[block->ours[row]] = block->theirs[column_of[row]];
        else
            bounder->partners[block->ours[column_of[row]]] = block->theirs[row];
    }
    return value;
}

// Starts from the rows' maxima, and replaces those by an assignment for one kind after another.
static double bound_by_profits(struct joint_bounder *bounder, const struct bounded_part *part,
                               double needed)
{
    struct kind_block blocks[FEATURE_KIND_COUNT];
    double maxima[FEATURE_KIND_COUNT];
    size_t block_count = 0;
    double bound = 0;
    for (size_t kind = 0; kind < FEATURE_KIND_COUNT; kind++) {
        struct kind_block block = block_of(&bounder->arcs, &part->topology->arcs, kind);
        if (block.rows == 0)
            continue;
        fill_block(bounder, part, &block);
        blocks[block_count] = block;
        maxima[block_count] = sum_of_row_maxima(bounder->matrix, &block);
        bound += maxima[block_count++];
    }

    for (size_t q = 0; q < bounder->query->count; q++)
        bounder->partners[q] = UNPAIRED;
    for (size_t i = 0; i < block_count && bound >= needed; i++) {
        fill_block(bounder, part, &blocks[i]);
        bound += assign_block(bounder, &blocks[i]) - maxima[i];
    }
    return bound;
}

double joint_bound(struct joint_bounder *bounder, const struct umdg *part,
                   const float *label_weights, double needed)
{
    const struct bounded_part bounded = {
        .graph = part, .topology = topology_of(bounder, part), .label_weights = label_weights};
    return bound_by_profits(bounder, &bounded, needed);
}

// Works out the profit of the query's node q on the part's node t, under the present shifts. For
// each of q's arcs in turn, it gives the place among t's arcs of the one that it claims.
static void update_profit(struct joint_bounder *bounder, struct topology *topology, size_t q,
                          size_t t, int32_t *claimed)
{
    const struct arc_lists *ours = &bounder->arcs;
    const struct arc_lists *theirs = &topology->arcs;
    float *cell = bounder->matrix;
    for (size_t a = ours->starts[q]; a < ours->starts[q + 1]; a++) {
        for (size_t b = theirs->starts[t]; b < theirs->starts[t + 1]; b++) {
            float share = EDGE_VALUE / 2 + topology->shifts[a * theirs->count + b];
            bool may_pair = ours->kinds[ours->heads[a]] == theirs->kinds[theirs->heads[b]];
            *cell++ = may_pair && share > 0 ? share : 0;
        }
    }
    topology->profits[q * topology->example->count + t] =
        (float)assign_matrix(bounder, ours->starts[q + 1] - ours->starts[q],
                             theirs->starts[t + 1] - theirs->starts[t], claimed);
}

// Finds the arc that each of the query's claims, with the nodes on their last partners.
static void find_claims(struct joint_bounder *bounder, struct topology *topology)
{
    const uint32_t *starts = bounder->arcs.starts;
    for (size_t q = 0; q < bounder->query->count; q++) {
        const int32_t t = bounder->partners[q];
        int32_t claimed[MOST_NODES];
        if (t != UNPAIRED)
            update_profit(bounder, topology, q, (size_t)t, claimed);

        for (size_t a = starts[q]; a < starts[q + 1]; a++) {
            bounder->claims[a] = NO_ARC;
            if (t != UNPAIRED && claimed[a - starts[q]] != UNPAIRED)
                bounder->claims[a] = (int32_t)topology->arcs.starts[t] + claimed[a - starts[q]];
        }
    }
}

static bool is_one_sided(const struct joint_bounder *bounder, const struct topology *topology,
                         size_t arc)
{
    int32_t claimed = bounder->claims[arc];
    return claimed != NO_ARC && bounder->claims[bounder->arcs.reverses[arc]] !=
                                    (int32_t)topology->arcs.reverses[claimed];
}

// Shifts value away from the one-sided claims of the last bound, so much that it would fall by the
// excess if nothing else changed. Gives false if there are none: the bound is then a real
// mapping's.
static bool shift_values(struct joint_bounder *bounder, struct topology *topology, double excess)
{
    const struct arc_lists *ours = &bounder->arcs;
    const struct arc_lists *theirs = &topology->arcs;
    find_claims(bounder, topology);
    size_t one_sided = 0;
    for (size_t a = 0; a < ours->count; a++)
        if (is_one_sided(bounder, topology, a))
            one_sided++;
    if (one_sided == 0)
        return false;

    const float step = (float)fmin(EDGE_VALUE / 2, excess / (double)one_sided);
    for (size_t a = 0; a < ours->count; a++) {
        if (!is_one_sided(bounder, topology, a))
            continue;
        const size_t b = (size_t)bounder->claims[a];
        const size_t back_a = ours->reverses[a];
        const size_t back_b = theirs->reverses[b];
        topology->shifts[a * theirs->count + b] -= step;
        topology->shifts[back_a * theirs->count + back_b] += step;

        int32_t claimed[MOST_NODES];
        update_profit(bounder, topology, ours->heads[a], theirs->heads[b], claimed);
        update_profit(bounder, topology, ours->heads[back_a], theirs->heads[back_b], claimed);
    }
    return true;
}

double joint_bound_tightened(struct joint_bounder *bounder, const struct umdg *part,
                             const float *label_weights, double needed)
{
    struct topology *topology = topology_of(bounder, part);
    const struct bounded_part bounded = {
        .graph = part, .topology = topology, .label_weights = label_weights};
    double bound = bound_by_profits(bounder, &bounded, needed);

    bounder->cells_assigned = 0;
    for (int round = 0; round < MOST_ROUNDS && bound >= needed && topology->shifts; round++) {
        bool can_afford = STEPS_PER_CELL * bounder->cells_assigned < topology->steps_wasted;
        if (!can_afford || !shift_values(bounder, topology, bound - needed + OVERSHOOT))
            break;
        bound = bound_by_profits(bounder, &bounded, needed);
    }
    if (bound >= needed)
        topology->steps_wasted -= STEPS_PER_CELL * bounder->cells_assigned;
    return bound;
}

void joint_bounder_note_waste(struct joint_bounder *bounder, const struct umdg *part, long steps)
{
    struct topology *topology = topology_of(bounder, part);
    const size_t shift_count = bounder->arcs.count * topology->arcs.count;
    if (!topology->shifts && shift_count <= MOST_SHIFTS)
        topology->shifts = ARENA_ARRAY(&topology->arena, float, shift_count);
    topology->steps_wasted += steps;
}
