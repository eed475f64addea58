// Matches picked faces against one part by their geometry: their dimensions, the angles at which
// they meet, and their arrangement in space. This is akin's method of feature search. Start here to
// read this folder.
//
// Ding's MDAAM knows a face by its area, its perimeter and its number of neighbours. That takes a
// square slot for a dovetail and four holes in a row for a motor mount, and it loses a hole once
// the plate is thicker. Here a face is known by its surface and by those of its extents that belong
// to the feature, and all faces have to agree on one rigid motion.
//
//     surface_graph.h   what is kept of a part: its surfaces, and how they meet
//     trait_index.h     finds the parts that have faces like the picked ones
//     pick.h            the query, with what is the feature's and what is the host's
//     pairing.h         the weight of each pair of faces, and the bound that follows from those
//     scale_choice.h    with --any-size, the scales at which to go on
//     plan.h            the few faces that fix a pose, and what each leaves free (freedom.h)
//     pose_search.h     tries those on the part, from seeds.h and guides.h
//     posed_match.h     looks the other faces up in each pose (placing.h), and scores it
//     partners.h        finds those that have no neighbour, by their position
//     reasons.h         says how the best differs from the query
//
// Throughout, q and r are picked faces, and t and u are faces of the part. The score is the mean of
// the picked faces' shares, lowered further by the worst of them. It is a pure function of the
// query and the part.
#pragma once

#include "common/model/ranking.h"
#include "worker/match/geometric/plan.h"

// What all threads share.
struct geometric_query {
    const struct pick *pick;
    struct plan_list plans;
    const struct scale_query *scales; // NULL without --any-size
};

// The query's probe must have geometry. `basis` is the same query as feature_query_new made it.
const struct geometric_query *geometric_query_new(struct arena *arena, const struct query *query,
                                                  const struct feature_query *basis);

// No less than the score of a part with these traits.
double geometric_bound(const struct geometric_query *query, struct trait_list traits);

// One thread's working memory, and its last match. It grows to the largest part that it meets.
struct geometric_matcher;

struct geometric_matcher *geometric_matcher_new(const struct geometric_query *query);
void geometric_matcher_destroy(struct geometric_matcher *matcher);

// Gives the rounded score. Where that is below the cutoff it may give 0 instead.
double geometric_matcher_score(struct geometric_matcher *matcher, const struct surface_part *part,
                               double cutoff);

// Fills a hit with the match that was scored last, whose score must have been above 0. Its part
// must still be in memory, and `graph` is that part's.
void geometric_matcher_explain(struct geometric_matcher *matcher, const struct graph *graph,
                               struct arena *arena, struct hit *hit);
