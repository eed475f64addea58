// Subgraph isomorphism by backtracking. It always places the face that has the fewest places left,
// so that a dead end shows early. A face with a placed neighbour is tried only on the neighbours of
// that one's target. The time is exponential at worst, and so is capped by a budget.
#include "worker/match/feature/copy_search.h"

#include "worker/match/feature/thresholds.h"

// How many pairs may be tried for each of COPY_WEIGHTS. A larger budget would find copies in more
// repetitive parts, and lose more time in those that have none. It counts steps and not seconds, so
// that the answer is the same on every machine.
enum { STEP_BUDGET = 2000000 };

struct copy_search {
    uint32_t *alike_counts; // for each query face, how many of the part's faces weigh enough

    // These hold for one attempt.
    const struct pair_weights *weights;
    struct face_mapping *mapping;
    float least_weight;
    long steps_left;
};

struct copy_search *copy_search_new(struct arena *arena, const struct feature_query *query)
{
    struct copy_search *search = ARENA_NEW(arena, struct copy_search);
    search->alike_counts = ARENA_ARRAY(arena, uint32_t, query->face_count);
    return search;
}

// Whether face t is free, is like face q, and keeps q's adjacencies to all the placed faces.
static bool can_place(const struct copy_search *search, uint32_t q, uint32_t t)
{
    const struct pair_weights *weights = search->weights;
    if (search->mapping->used[t] || pair_weight(weights, q, t) < search->least_weight)
        return false;

    struct link_list links = graph_links_of(weights->query->graph, q);
    for (size_t i = 0; i < links.count; i++) {
        uint32_t link = links.items[i];
        int32_t u = search->mapping->targets[link_face(link)];
        if (u != UNPAIRED && !graph_has_edge(weights->part, t, (uint32_t)u, link_convexity(link)))
            return false;
    }
    return true;
}

// Face q has to lie beside the target of each of its placed neighbours. Gives the one of those
// targets that has the fewest neighbours to try, or UNPAIRED if no neighbour of q is placed.
static int32_t find_anchor(const struct copy_search *search, uint32_t q)
{
    struct link_list links = graph_links_of(search->weights->query->graph, q);
    int32_t anchor = UNPAIRED;
    uint32_t least_degree = UINT32_MAX;

    for (size_t i = 0; i < links.count; i++) {
        int32_t u = search->mapping->targets[link_face(links.items[i])];
        if (u == UNPAIRED)
            continue;

        uint32_t degree = graph_degree(search->weights->part, (uint32_t)u);
        if (degree < least_degree) {
            least_degree = degree;
            anchor = u;
        }
    }
    return anchor;
}

// Counts the places that are left for face q, but no further than the limit. A face with no placed
// neighbour is counted as having more places than any face that has one, so that the mapping grows
// along adjacencies wherever it can.
static uint32_t count_places(struct copy_search *search, uint32_t q, uint32_t limit)
{
    const struct graph *part = search->weights->part;
    int32_t anchor = find_anchor(search, q);
    if (anchor == UNPAIRED)
        return part->face_count + search->alike_counts[q];

    struct link_list beside = graph_links_of(part, (uint32_t)anchor);
    uint32_t places = 0;
    for (size_t i = 0; i < beside.count && places < limit; i++) {
        if (can_place(search, q, link_face(beside.items[i])))
            places++;
        search->steps_left--;
    }
    return places;
}

// The unplaced face with the fewest places left. The first that has at most one will do.
static uint32_t most_constrained_face(struct copy_search *search)
{
    uint32_t best = 0;
    uint32_t fewest = UINT32_MAX;
    for (uint32_t q = 0; q < search->weights->query->face_count && fewest > 1; q++) {
        if (search->mapping->targets[q] != UNPAIRED)
            continue;

        uint32_t places = count_places(search, q, fewest);
        if (places < fewest) {
            best = q;
            fewest = places;
        }
    }
    return best;
}

// Completes the mapping, in which this many faces are placed, or else leaves it as it was.
static bool place_remaining_faces(struct copy_search *search, size_t placed)
{
    if (placed == search->weights->query->face_count)
        return true;

    const struct graph *part = search->weights->part;
    uint32_t q = most_constrained_face(search);
    int32_t anchor = find_anchor(search, q);

    // The candidates are the anchor's neighbours, or without an anchor all the part's faces.
    struct link_list beside = {0};
    size_t candidate_count = part->face_count;
    if (anchor != UNPAIRED) {
        beside = graph_links_of(part, (uint32_t)anchor);
        candidate_count = beside.count;
    }

    for (uint32_t i = 0; i < candidate_count && search->steps_left > 0; i++) {
        uint32_t t = anchor == UNPAIRED ? i : link_face(beside.items[i]);
        search->steps_left--;
        if (!can_place(search, q, t))
            continue;

        face_mapping_add(search->mapping, q, t);
        if (place_remaining_faces(search, placed + 1))
            return true;
        face_mapping_remove(search->mapping, q);
    }
    return false;
}

// Fills `alike_counts`. Gives false as soon as it meets a query face that nothing is like.
static bool count_alike_faces(struct copy_search *search)
{
    const struct pair_weights *weights = search->weights;
    for (size_t q = 0; q < weights->query->face_count; q++) {
        uint32_t count = 0;
        for (size_t t = 0; t < weights->part->face_count; t++) {
            if (pair_weight(weights, q, t) >= search->least_weight)
                count++;
        }
        if (count == 0)
            return false;
        search->alike_counts[q] = count;
    }
    return true;
}

struct copy_result copy_search_run(struct copy_search *search, const struct pair_weights *weights,
                                   float upper_bound, struct face_mapping *mapping)
{
    struct copy_result result = {0};
    search->weights = weights;
    search->mapping = mapping;

    for (size_t i = 0; i < COUNT_OF(COPY_WEIGHTS); i++) {
        float needed = (COPY_WEIGHTS[i] - (float)BOUND_MARGIN) * (float)weights->query->face_count;
        if (upper_bound < needed)
            continue;

        search->least_weight = COPY_WEIGHTS[i];
        search->steps_left = STEP_BUDGET;
        result.found = count_alike_faces(search) && place_remaining_faces(search, 0);
        if (result.found)
            break;
        if (search->steps_left <= 0)
            result.cut_short = true;
    }
    return result;
}
