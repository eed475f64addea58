// akin's repair: each connected piece of the query is grown from its most promising pairs, along
// adjacencies that the part has too, so that it comes back in one piece.
#include "worker/match/assignment.h"
#include "worker/match/state.h"

#include <string.h>

enum { SEEDS = 6 };

double structure_share(const struct matcher *matcher, const int32_t *target, uint32_t q)
{
    const struct graph *query = matcher->pattern->graph;
    if (target[q] < 0)
        return 0;
    uint32_t kept = 0, degree = degree_of(query, q);
    for (uint32_t l = graph_faces(query)[q].first_link; l < graph_faces(query)[q + 1].first_link;
         l++) {
        uint32_t link = graph_links(query)[l];
        int32_t u = target[link_face(link)];
        kept += u >= 0 && graph_edge(matcher->part, (uint32_t)target[q], (uint32_t)u) ==
                              (int)link_convexity(link);
    }
    double weight = matcher->weights[q * matcher->n + target[q]];
    return degree ? weight * kept / degree : weight;
}

// Two upper bounds on a match, which tighten as it grows.
struct outlook {
    float by_edges, by_stars;
};

// Gives whether a match with this pair could still reach `needed`.
static bool could_reach(struct matcher *matcher, struct candidate pair, struct outlook *outlook,
                        float needed)
{
    const struct graph *query = matcher->pattern->graph;
    const struct graph_face *ours = &graph_faces(query)[pair.q];
    size_t at = pair.q * matcher->n + pair.t;
    outlook->by_stars -= matcher->face_best[pair.q] - matcher->promise[at];
    // What its adjacencies to placed faces add is known now, and is in `work`.
    outlook->by_edges += matcher->work[at];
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

// Places a pair, and adds to `work` what each pair beside it would now gain.
static void place(struct matcher *matcher, struct candidate pair, size_t *count)
{
    const struct graph *query = matcher->pattern->graph;
    const struct graph_face *ours = &graph_faces(query)[pair.q],
                            *theirs = &graph_faces(matcher->part)[pair.t];
    const uint32_t *links = graph_links(matcher->part);
    float own = matcher->weights[pair.q * matcher->n + pair.t] / (float)degree_of(query, pair.q);
    matcher->trial[pair.q] = (int32_t)pair.t;
    matcher->used[pair.t] = true;
    for (uint32_t k = ours->first_link; k < ours[1].first_link; k++) {
        uint32_t link = graph_links(query)[k], r = link_face(link);
        if (matcher->trial[r] >= 0)
            continue;
        float share = 1 / (float)degree_of(query, r);
        for (uint32_t l = theirs->first_link; l < theirs[1].first_link; l++) {
            uint32_t u = link_face(links[l]);
            size_t at = r * matcher->n + u;
            if (link_convexity(links[l]) != link_convexity(link) || matcher->used[u] ||
                matcher->weights[at] <= 0)
                continue;
            if (matcher->work[at] == 0)
                matcher->candidates[(*count)++] = (struct candidate){r, u};
            // Never 0, which stands for a pair that is not on the list.
            matcher->work[at] += own + matcher->weights[at] * share + 1e-20F;
        }
    }
}

// Fills `trial` with the piece as it grows from one pair, and gives what that adds to the score.
// It gives up, with 0, once that can't reach `needed`.
static double grow(struct matcher *matcher, struct candidate next, float needed)
{
    struct outlook outlook = {matcher->edge_bound, matcher->star_bound};
    size_t count = 0;
    for (size_t q = 0; q < matcher->m; q++)
        matcher->trial[q] = -1;
    double sum = 0;
    for (float best = 1; best > 0;) {
        if (!could_reach(matcher, next, &outlook, needed)) {
            for (size_t i = 0; i < count; i++)
                matcher->work[matcher->candidates[i].q * matcher->n + matcher->candidates[i].t] = 0;
            sum = 0;
            break;
        }
        sum += matcher->work[next.q * matcher->n + next.t];
        place(matcher, next, &count);
        best = 0;
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            struct candidate pair = matcher->candidates[i];
            size_t at = pair.q * matcher->n + pair.t;
            if (matcher->trial[pair.q] >= 0 || matcher->used[pair.t]) {
                matcher->work[at] = 0;
                continue;
            }
            matcher->candidates[kept++] = pair;
            if (matcher->work[at] + matcher->promise[at] > best) {
                best = matcher->work[at] + matcher->promise[at];
                next = pair;
            }
        }
        count = kept;
    }
    for (size_t q = 0; q < matcher->m; q++)
        if (matcher->trial[q] >= 0)
            matcher->used[matcher->trial[q]] = false;
    return sum;
}

static size_t choose_seeds(const struct matcher *matcher, uint32_t piece, struct candidate *seeds)
{
    float promises[SEEDS + 1] = {0};
    size_t count = 0;
    for (uint32_t q = piece; q < matcher->m; q++)
        for (uint32_t t = 0; t < matcher->n && matcher->pattern->piece[q] == piece; t++) {
            float promise = matcher->promise[q * matcher->n + t];
            if (promise <= promises[SEEDS - 1] || matcher->used[t] ||
                matcher->weights[q * matcher->n + t] <= 0)
                continue;
            size_t at = count < SEEDS ? count++ : SEEDS - 1;
            for (; at && promises[at - 1] < promise; at--) {
                promises[at] = promises[at - 1];
                seeds[at] = seeds[at - 1];
            }
            promises[at] = promise;
            seeds[at] = (struct candidate){q, t};
        }
    return count;
}

static void match_piece(struct matcher *matcher, uint32_t piece, float needed)
{
    struct candidate seeds[SEEDS];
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
            matcher->work[rows * n + t] = matcher->used[t] ? 0 : matcher->weights[q * n + t];
        matcher->order[rows++] = q;
    }
    assign(matcher->work, rows, n, matcher->assignment_room, matcher->trial);
    for (size_t row = 0; row < rows; row++)
        matcher->target[matcher->order[row]] = matcher->trial[row];
    memset(matcher->work, 0, rows * n * sizeof(float));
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
