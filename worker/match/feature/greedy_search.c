// A trial starts from one seed. At each step it places the pair with the highest sum of what it
// gains now, from its adjacencies to placed faces, and of its star bound, which looks one step
// further. It ends when no pair gains anything, or when its bounds show that it will lose. The best
// of a few trials is kept. edge_bounds.h explains gains and stars.
//
// A step takes time in proportion to the query's faces times the part's faces beside the match.
#include "worker/match/feature/greedy_search.h"

#include "worker/match/feature/thresholds.h"

#include <assert.h>
#include <string.h>

// The trials for each component. More would find a better match now and then, and take longer.
enum { MOST_SEEDS = 4 };

struct greedy_search {
    const struct feature_query *query;

    // The current trial. Between trials the frontier is empty, and all the gains are 0.
    struct growth growth;
    bool *in_frontier;  // for each of the part's faces
    int32_t *targets;   // for each query face, or UNPAIRED
    float *edge_limits; // the most that each adjacency with one end placed can still gain
};

// The part that is being matched.
struct greedy_input {
    const struct pair_weights *weights;
    const struct edge_bounds *bounds;
    struct face_mapping *mapping; // a trial marks its faces as used here, until it ends
};

// The two bounds on a trial's sum of shares. They start as the part's, and fall as it grows.
struct trial_bounds {
    float by_edges;
    float by_stars;
};

// The best seeds so far, by falling star bound.
struct seed_list {
    struct index_pair pairs[MOST_SEEDS];
    float stars[MOST_SEEDS]; // 0 past the count
    size_t count;
};

struct greedy_search *greedy_search_new(struct arena *arena, const struct feature_query *query,
                                        size_t capacity)
{
    struct greedy_search *search = ARENA_NEW(arena, struct greedy_search);
    search->query = query;
    search->growth = (struct growth){
        .width = query->width,
        .gains = kernel_array_new(arena, query->width * capacity, sizeof(float)),
        .inverse_degrees = query->faces.inverse_degrees,
        .unplaced = ARENA_ARRAY(arena, float, query->width),
        .frontier = ARENA_ARRAY(arena, uint32_t, capacity + 1), // extend_frontier writes one ahead
    };
    search->in_frontier = ARENA_ARRAY(arena, bool, capacity);
    search->targets = ARENA_ARRAY(arena, int32_t, query->face_count);
    search->edge_limits = ARENA_ARRAY(arena, float, (query->edges.set_count * EDGE_LANES));
    return search;
}

// The most that an adjacency can gain with that end on face t. This is kept only for the first
// EDGE_LANES adjacencies, so the others go by the most that they can gain anywhere.
static float edge_limit_on_face(const struct edge_bounds *bounds, struct edge_end at, uint32_t t)
{
    if (at.edge < EDGE_LANES)
        return bounds->edge_best_on_face[t].end[at.end][at.edge];
    return bounds->edge_best[at.edge];
}

// Lowers the trial's bounds by what is learnt from placing this pair.
static void tighten_bounds(struct greedy_search *search, const struct edge_bounds *bounds,
                           struct index_pair pair, struct trial_bounds *trial)
{
    const struct feature_query *query = search->query;
    const struct graph_face *face = &graph_faces(query->graph)[pair.q];
    const uint32_t *links = graph_links(query->graph);
    size_t at = pair_index(query, pair.q, pair.t);

    // The face's star lies here now, and not where it would be best.
    trial->by_stars -= bounds->star_best[pair.q] - bounds->stars[at];

    // Its adjacencies to placed faces exchange their limits for what they really gain. Those to the
    // other faces now have one end fixed, which may lower their limits.
    trial->by_edges += search->growth.gains[at];
    for (uint32_t l = face->first_link; l < face[1].first_link; l++) {
        struct edge_end edge_end = query->edges.of_link[l];
        float *limit = &search->edge_limits[edge_end.edge];
        if (search->targets[link_face(links[l])] != UNPAIRED) {
            trial->by_edges -= *limit;
        } else {
            *limit = edge_limit_on_face(bounds, edge_end, pair.t);
            trial->by_edges -= bounds->edge_best[edge_end.edge] - *limit;
        }
    }
}

// Adds the neighbours of face t. Each is written past the end of the list, and counted only if it
// is new, which spares a branch that is hard to predict.
static void extend_frontier(struct greedy_search *search, uint32_t t)
{
    struct growth *growth = &search->growth;
    struct link_list links = graph_links_of(growth->part, t);
    uint32_t *frontier = growth->frontier;
    bool *in_frontier = search->in_frontier;
    size_t count = growth->frontier_count;

    for (size_t i = 0; i < links.count; i++) {
        uint32_t u = link_face(links.items[i]);
        frontier[count] = u;
        count += in_frontier[u] ? 0 : 1;
        in_frontier[u] = true;
    }
    growth->frontier_count = count;
}

// Places a pair, and finds the best one to place next. Gives false where there is none.
static bool place_pair(struct greedy_search *search, const struct greedy_input *input,
                       struct index_pair pair, struct index_pair *next)
{
    const struct feature_query *query = search->query;
    search->targets[pair.q] = (int32_t)pair.t;
    search->growth.unplaced[pair.q] = 0;
    input->mapping->used[pair.t] = true;
    extend_frontier(search, pair.t);

    float end_gain =
        pair_weight(input->weights, pair.q, pair.t) * query->faces.inverse_degrees[pair.q];
    return query->kernels->grow(&search->growth, pair.t, query_neighbours(query, pair.q), end_gain,
                                next);
}

static void begin_trial(struct greedy_search *search)
{
    const size_t face_count = search->query->face_count;
    for (size_t q = 0; q < face_count; q++) {
        search->targets[q] = UNPAIRED;
        search->growth.unplaced[q] = 1;
    }
}

// Empties the frontier and frees the part's faces again. The trial's targets stay to be read.
static void end_trial(struct greedy_search *search, struct face_mapping *mapping)
{
    const size_t face_count = search->query->face_count;
    const struct growth growth = search->growth;

    // Only the frontier's rows of the gains have been written. A memset of a fixed size is inlined.
    for (size_t first = 0; first < growth.width; first += FACE_LANES) {
        for (size_t i = 0; i < growth.frontier_count; i++) {
            uint32_t u = growth.frontier[i];
            memset(&growth.gains[u * growth.width + first], 0, FACE_LANES * sizeof(float));
            search->in_frontier[u] = false;
        }
    }
    search->growth.frontier_count = 0;

    for (size_t q = 0; q < face_count; q++) {
        if (search->targets[q] != UNPAIRED)
            mapping->used[search->targets[q]] = false;
    }
}

// Grows a component from a seed, into the search's own targets, and gives its sum of shares. Gives
// 0 as soon as it is clear that the sum cannot reach `needed`.
static double run_trial(struct greedy_search *search, const struct greedy_input *input,
                        struct index_pair seed, float needed)
{
    struct trial_bounds trial = {
        .by_edges = input->bounds->edge_sum,
        .by_stars = input->bounds->star_sum,
    };
    struct index_pair next = seed;
    bool has_next = true;
    double sum = 0;

    begin_trial(search);
    while (has_next) {
        struct index_pair pair = next;
        tighten_bounds(search, input->bounds, pair, &trial);
        if (trial.by_edges < needed || trial.by_stars < needed) {
            sum = 0;
            break;
        }

        sum += search->growth.gains[pair_index(search->query, pair.q, pair.t)];
        has_next = place_pair(search, input, pair, &next);
    }
    end_trial(search, input->mapping);
    return sum;
}

// Finds the free face of the part on which face q has its highest star bound, and gives that bound.
static float find_best_star(const struct greedy_input *input, uint32_t q, uint32_t *target)
{
    const struct feature_query *query = input->weights->query;
    float best = 0;
    uint32_t best_face = 0;
    for (uint32_t t = 0; t < input->weights->part->face_count; t++) {
        float star = input->mapping->used[t] ? 0 : input->bounds->stars[pair_index(query, q, t)];
        best_face = star > best ? t : best_face;
        best = star > best ? star : best;
    }
    *target = best_face;
    return best;
}

// Inserts a seed after those that are as good. A full list loses its last.
static void insert_seed(struct seed_list *seeds, struct index_pair pair, float star)
{
    if (seeds->count < MOST_SEEDS)
        seeds->count++;

    size_t at = seeds->count - 1;
    while (at > 0 && seeds->stars[at - 1] < star) {
        seeds->pairs[at] = seeds->pairs[at - 1];
        seeds->stars[at] = seeds->stars[at - 1];
        at--;
    }
    seeds->pairs[at] = pair;
    seeds->stars[at] = star;
}

// The seeds are the component's faces with the highest star bounds, each where it has that bound.
static struct seed_list choose_seeds(const struct greedy_input *input, uint32_t component)
{
    const struct feature_query *query = input->weights->query;
    struct seed_list seeds = {0};

    for (uint32_t q = component; q < query->face_count; q++) {
        float to_beat = seeds.stars[MOST_SEEDS - 1];
        if (query->components.of_face[q] != component || input->bounds->star_best[q] <= to_beat)
            continue;

        uint32_t t;
        float star = find_best_star(input, q, &t);
        if (star > to_beat && pair_weight(input->weights, q, t) > 0)
            insert_seed(&seeds, (struct index_pair){.q = q, .t = t}, star);
    }
    return seeds;
}

// Copies the last trial's targets for this component into the mapping, over any earlier trial's.
static void keep_trial(const struct greedy_search *search, uint32_t component,
                       struct face_mapping *mapping)
{
    const struct feature_query *query = search->query;
    for (size_t q = component; q < query->face_count; q++) {
        if (query->components.of_face[q] == component)
            mapping->targets[q] = search->targets[q];
    }
}

static void match_component(struct greedy_search *search, const struct greedy_input *input,
                            uint32_t component, float needed)
{
    const size_t face_count = search->query->face_count;
    struct face_mapping *mapping = input->mapping;
    struct seed_list seeds = choose_seeds(input, component);

    double best = 0;
    for (size_t i = 0; i < seeds.count; i++) {
        // With the margin, only a trial that would lose to the best one anyway is given up.
        float to_win = (float)best - (float)BOUND_MARGIN * (float)face_count;
        double sum = run_trial(search, input, seeds.pairs[i], to_win > needed ? to_win : needed);
        if (sum > best) {
            best = sum;
            keep_trial(search, component, mapping);
        }
    }

    // The winner's faces are marked only now, so that every trial has had the same ones free.
    for (size_t q = component; q < face_count; q++) {
        if (mapping->targets[q] != UNPAIRED)
            mapping->used[mapping->targets[q]] = true;
    }
}

void greedy_search_run(struct greedy_search *search, const struct pair_weights *weights,
                       const struct edge_bounds *bounds, float needed, struct face_mapping *mapping)
{
    const struct feature_query *query = search->query;
    assert(search->growth.frontier_count == 0);

    const struct greedy_input input = {.weights = weights, .bounds = bounds, .mapping = mapping};
    search->growth.part = weights->part;
    search->growth.weights = weights->matrix;
    search->growth.stars = bounds->stars;
    search->growth.used = mapping->used;

    // The faces that one component takes change what is left for the next. To give one up early
    // would then make the score depend on the cutoff, so with several, each is grown in full.
    if (query->components.count > 1)
        needed = 0;

    for (uint32_t q = 0; q < query->face_count; q++) {
        bool starts_component = query->components.of_face[q] == q;
        if (starts_component && graph_degree(query->graph, q) > 0)
            match_component(search, &input, q, needed);
    }
}
