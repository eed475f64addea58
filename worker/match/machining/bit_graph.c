#include "worker/match/machining/bit_graph.h"

unsigned edges_kept(const struct graph_pair *pair, const int32_t *mapping)
{
    unsigned kept = 0;
    for (size_t node = 0; node < pair->small.count; node++) {
        if (mapping[node] == UNPAIRED)
            continue;

        // Each edge is counted at its later end.
        EACH_BIT (other, neighbours_of(&pair->small, node), pair->small.words) {
            if (other >= node)
                break;
            if (mapping[other] != UNPAIRED &&
                has_edge(&pair->large, (size_t)mapping[node], (size_t)mapping[other]))
                kept++;
        }
    }
    return kept;
}

double paired_weight(const struct graph_pair *pair, const int32_t *mapping)
{
    double sum = 0;
    for (size_t node = 0; node < pair->small.count; node++) {
        if (mapping[node] != UNPAIRED)
            sum += node_weight(pair, node, (size_t)mapping[node]);
    }
    return sum;
}
