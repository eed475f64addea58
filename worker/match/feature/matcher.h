// Matches one feature query against one part, after Ding, Feng, Sun and Ma, "MBD Based 3D CAD Model
// Automatic Feature Recognition and Similarity Evaluation" (2021). Start here to read this folder.
//
// The query and the part are graphs of faces (graph.h). Throughout the folder, q and r are faces of
// the query, and t and u are faces of the part. Each pair (q, t) has a weight, which says how alike
// the two faces are (weights.h). A mapping places each query face on a face of its own, its target
// (mapping.h). That gives each query face a share from 0 to 1, and the score is their mean.
//
// With `--method paper` a share is the pair's weight, and paper_search.h finds the mapping. akin's
// method also asks that neighbours in the query stay neighbours in the part. Its steps are:
//
//     edge_bounds.h     gives up on a part that cannot reach the cutoff, as most cannot
//     copy_search.h     looks for an exact copy
//     greedy_search.h   failing that, grows an inexact match
//     lone_faces.h      adds to that the query's faces that touch no other
//
// The score is a pure function of the query and the part.
#pragma once

#include "common/model/ranking.h"
#include "worker/match/feature/mapping.h"

// One thread's working memory, and its last match. It grows to the largest part that it meets.
struct matcher;

struct matcher *matcher_new(const struct feature_query *query);
void matcher_destroy(struct matcher *matcher);

// Gives false where bounds alone show that the score is below the cutoff. The part may be a folded
// graph. The last match is forgotten.
bool matcher_could_reach(struct matcher *matcher, const struct graph *part, double cutoff);

// Gives the rounded score. Where that is below the cutoff it may give 0 instead.
double matcher_score(struct matcher *matcher, const struct graph *part, double cutoff);

// The mapping of the match that was scored last, which must not have been below its cutoff.
const struct face_mapping *matcher_mapping(const struct matcher *matcher);

// Fills a hit with that match. Its part must still be in memory.
void matcher_explain(const struct matcher *matcher, struct arena *arena, struct hit *hit);
