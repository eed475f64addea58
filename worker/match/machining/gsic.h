// The greedy subgraph isomorphism checker (GSIC) of Cicirello and Regli, their figures 6 and 7. It
// tells whether the small graph embeds in the large one: whether some mapping pairs all its nodes
// and keeps all its edges. The large graph may have further edges between the partners.
#pragma once

#include "worker/match/machining/bit_graph.h"

enum gsic_result { GSIC_EMBEDS, GSIC_DOES_NOT_EMBED, GSIC_GAVE_UP };

// The bytes of working memory that `gsic` needs for graphs with this many nodes.
size_t gsic_workspace_size(size_t small, size_t large);

// Uses only pairs of the least weight or more, and fills the mapping only with GSIC_EMBEDS. The
// time is exponential at worst, so it gives up after that many backtracks.
enum gsic_result gsic(const struct graph_pair *pair, float least_weight, long backtracks,
                      void *workspace, int32_t *mapping);
