// The published method: the best assignment, solved again while a matched face stands alone.
#include "worker/match/assignment.h"
#include "worker/match/feature/state.h"

#include <string.h>

// The repair need not end. After this many rounds a column has a thirtieth of its weight left.
enum { MOST_ROUNDS = 32 };

static bool is_isolated(const struct matcher *matcher, uint32_t q)
{
    if (matcher->target[q] < 0 || degree_of(matcher->pattern->graph, q) == 0)
        return false;
    const struct graph_face *face = &graph_faces(matcher->part)[matcher->target[q]];
    for (uint32_t l = face->first_link; l < face[1].first_link; l++)
        if (matcher->used[link_face(graph_links(matcher->part)[l])])
            return false;
    return true;
}

void match_paper(struct matcher *matcher)
{
    size_t m = matcher->m, n = matcher->n;
    for (size_t q = 0; q < m; q++)
        for (size_t t = 0; t < n; t++)
            matcher->rows[q * n + t] = matcher->weights[pair_index(matcher, q, t)];
    for (unsigned round = 0;; round++) {
        assign(matcher->rows, m, n, matcher->assignment_room, matcher->target);
        memset(matcher->used, 0, n);
        for (size_t q = 0; q < m; q++)
            if (matcher->target[q] >= 0)
                matcher->used[matcher->target[q]] = true;
        uint32_t first = 0;
        while (first < m && !is_isolated(matcher, first))
            first++;
        if (first == m || round == MOST_ROUNDS)
            break;
        for (size_t q = 0; q < m; q++)
            matcher->rows[q * n + matcher->target[first]] *= 0.9F;
    }
    for (uint32_t q = 0; q < m; q++)
        if (is_isolated(matcher, q)) {
            matcher->target[q] = -1;
            matcher->isolated++;
            matcher->cut_short = true;
        }
}
