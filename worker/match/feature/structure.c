// akin's repair: each connected piece of the query is grown from its most promising pairs, along
// adjacencies that the part has too, so that it comes back in one piece.
#include "worker/match/assignment.h"
#include "worker/match/feature/state.h"

#include <string.h>

enum { SEEDS = 4 };

uint32_t kept_adjacencies(const struct matcher *matcher, const int32_t *target, uint32_t q)
{
    const struct graph *query = matcher->pattern->graph;
    uint32_t kept = 0;
    for (uint32_t l = graph_faces(query)[q].first_link; l < graph_faces(query)[q + 1].first_link;
         l++) {
        uint32_t link = graph_links(query)[l];
        int32_t u = target[link_face(link)];
        kept += u >= 0 && graph_edge(matcher->part, (uint32_t)target[q], (uint32_t)u) ==
                              (int)link_convexity(link);
    }
    return kept;
}

double structure_share(const struct matcher *matcher, const int32_t *target, uint32_t q)
{
    if (target[q] < 0)
        return 0;
    uint32_t degree = degree_of(matcher->pattern->graph, q);
    double weight = matcher->weights[pair_index(matcher, q, target[q])];
    return degree ? weight * kept_adjacencies(matcher, target, q) / degree : weight;
}

// Two upper bounds on a match, which tighten as it grows.
struct outlook {
    float by_edges, by_stars;
};

// Gives whether a match with this pair could still reach `needed`.
static bool could_reach(struct matcher *matcher, struct pair_at pair, struct outlook *outlook,
                        float needed)
{
    const struct graph *query = matcher->pattern->graph;
    const struct graph_face *ours = &graph_faces(query)[pair.q];
    size_t at = pair_index(matcher, pair.q, pair.t);
    outlook->by_stars -= matcher->face_best[pair.q] - matcher->promise[at];
    // What its adjacencies to placed faces add is known now, and is in `gain`.
    outlook->by_edges += matcher->gain[at];
    for (uint32_t k = ours->first_link; k < ours[1].first_link; k++) {
        uint32_t edge = matcher->pattern->lane_of[k] / 2, end = matcher->pattern->lane_of[k] % 2;
        if (matcher->trial[link_face(graph_links(query)[k])] >= 0) {
            outlook->by_edges -= matcher->edge_limit[edge];
            continue;
        }
        matcher->edge_limit[edge] =
            edge < EDGE_LANES ? matcher->reach[pair.t].end[end][edge] : matcher->edge_best[edge];
        outlook->by_edges -= matcher->edge_best[edge] - matcher->edge_limit[edge];
    }
    return outlook->by_edges >= needed && outlook->by_stars >= needed;
}

// Places a pair, and finds the best one beside the match. False where there is none.
static bool place(struct matcher *matcher, struct growth *growth, struct pair_at *pair)
{
    const struct pattern *pattern = matcher->pattern;
    const struct graph_face *face = &graph_faces(matcher->part)[pair->t];
    matcher->trial[pair->q] = (int32_t)pair->t;
    matcher->used[pair->t] = true;
    growth->open[pair->q] = 0;
    for (uint32_t l = face->first_link; l < face[1].first_link; l++) {
        uint32_t u = link_face(graph_links(matcher->part)[l]);
        growth->frontier[growth->frontier_count] = u;
        growth->frontier_count += !matcher->in_frontier[u];
        matcher->in_frontier[u] = true;
    }
    float own = matcher->weights[pair_index(matcher, pair->q, pair->t)] * pattern->shares[pair->q];
    return pattern->kernels->advance(growth, pair->t,
                                     &pattern->touches[pair->q * pattern->width * CONVEXITY_COUNT],
                                     own, pair) > 0;
}

// Fills `trial` with the piece as it grows from one pair, and gives what that adds to the score.
// It gives up, with 0, once that can't reach `needed`.
static double grow(struct matcher *matcher, struct pair_at next, float needed)
{
    const struct pattern *pattern = matcher->pattern;
    struct outlook outlook = {matcher->edge_bound, matcher->star_bound};
    struct growth growth = {
        matcher->part, pattern->width, matcher->weights, matcher->promise,  pattern->shares,
        matcher->gain, matcher->open,  matcher->used,    matcher->frontier, 0};
    for (size_t q = 0; q < matcher->m; q++) {
        matcher->trial[q] = -1;
        matcher->open[q] = 1;
    }
    double sum = 0;
    bool hopeful;
    do {
        hopeful = could_reach(matcher, next, &outlook, needed);
        sum += matcher->gain[pair_index(matcher, next.q, next.t)];
    } while (hopeful && place(matcher, &growth, &next));

    for (size_t first = 0; first < pattern->width; first += FACE_LANES)
        for (size_t i = 0; i < growth.frontier_count; i++) {
            memset(&matcher->gain[pair_index(matcher, first, growth.frontier[i])], 0,
                   FACE_LANES * sizeof(float));
            matcher->in_frontier[growth.frontier[i]] = false;
        }
    for (size_t q = 0; q < matcher->m; q++)
        if (matcher->trial[q] >= 0)
            matcher->used[matcher->trial[q]] = false;
    return hopeful ? sum : 0;
}

// The query faces of most promise, each on the free face where it has that.
static size_t choose_seeds(const struct matcher *matcher, uint32_t piece, struct pair_at *seeds)
{
    float promises[SEEDS] = {0};
    size_t count = 0;
    for (uint32_t q = piece; q < matcher->m; q++) {
        if (matcher->pattern->piece[q] != piece || matcher->face_best[q] <= promises[SEEDS - 1])
            continue;
        float best = 0;
        uint32_t place = 0;
        for (uint32_t t = 0; t < matcher->n; t++) {
            float promise = matcher->promise[pair_index(matcher, q, t)] * (float)!matcher->used[t];
            place = promise > best ? t : place;
            best = promise > best ? promise : best;
        }
        if (best <= promises[SEEDS - 1] || matcher->weights[pair_index(matcher, q, place)] <= 0)
            continue;
        size_t at = count < SEEDS ? count++ : SEEDS - 1;
        for (; at && promises[at - 1] < best; at--) {
            promises[at] = promises[at - 1];
            seeds[at] = seeds[at - 1];
        }
        promises[at] = best;
        seeds[at] = (struct pair_at){q, place};
    }
    return count;
}

static void match_piece(struct matcher *matcher, uint32_t piece, float needed)
{
    struct pair_at seeds[SEEDS];
    double best = 0;
    for (size_t i = 0, count = choose_seeds(matcher, piece, seeds); i < count; i++) {
        // The margin is for rounding: only a match that would lose anyway is given up.
        float to_win = (float)best - 1e-4F * (float)matcher->m;
        double sum = grow(matcher, seeds[i], to_win > needed ? to_win : needed);
        for (size_t q = piece; q < matcher->m && sum > best; q++)
            if (matcher->pattern->piece[q] == piece)
                matcher->target[q] = matcher->trial[q];
        best = sum > best ? sum : best;
    }
    for (size_t q = piece; q < matcher->m; q++)
        if (matcher->target[q] >= 0)
            matcher->used[matcher->target[q]] = true;
}

// Faces with no neighbour in the query get the best assignment of the faces that are left.
static void match_lone_faces(struct matcher *matcher)
{
    size_t rows = 0, n = matcher->n;
    for (uint32_t q = 0; q < matcher->m; q++) {
        if (degree_of(matcher->pattern->graph, q))
            continue;
        for (size_t t = 0; t < n; t++)
            matcher->rows[rows * n + t] =
                matcher->used[t] ? 0 : matcher->weights[pair_index(matcher, q, t)];
        matcher->order[rows++] = q;
    }
    assign(matcher->rows, rows, n, matcher->assignment_room, matcher->trial);
    for (size_t row = 0; row < rows; row++)
        matcher->target[matcher->order[row]] = matcher->trial[row];
}

void match_structure(struct matcher *matcher, float needed)
{
    // What one piece takes changes the next, so with several each has to be grown in full.
    needed = matcher->pattern->piece_count == 1 ? needed : 0;
    for (uint32_t q = 0; q < matcher->m; q++)
        if (matcher->pattern->piece[q] == q && degree_of(matcher->pattern->graph, q))
            match_piece(matcher, q, needed);
    if (matcher->pattern->lone_count)
        match_lone_faces(matcher);
}
