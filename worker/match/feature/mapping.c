#include "worker/match/feature/mapping.h"

#include <assert.h>
#include <string.h>

struct face_mapping face_mapping_new(struct arena *arena, const struct feature_query *query,
                                     size_t capacity)
{
    return (struct face_mapping){
        .targets = ARENA_ARRAY(arena, int32_t, query->face_count),
        .used = ARENA_ARRAY(arena, bool, capacity),
    };
}

void face_mapping_clear(struct face_mapping *mapping, const struct feature_query *query,
                        const struct graph *part)
{
    const size_t query_faces = query->face_count;
    for (size_t q = 0; q < query_faces; q++)
        mapping->targets[q] = UNPAIRED;
    memset(mapping->used, 0, part->face_count * sizeof *mapping->used);
}

uint32_t face_mapping_kept_edges(const struct face_mapping *mapping,
                                 const struct pair_weights *weights, uint32_t q)
{
    assert(mapping->targets[q] != UNPAIRED);
    uint32_t t = (uint32_t)mapping->targets[q];
    struct link_list links = graph_links_of(weights->query->graph, q);

    uint32_t kept = 0;
    for (size_t i = 0; i < links.count; i++) {
        uint32_t link = links.items[i];
        int32_t u = mapping->targets[link_face(link)];
        if (u != UNPAIRED && graph_has_edge(weights->part, t, (uint32_t)u, link_convexity(link)))
            kept++;
    }
    return kept;
}

// In the paper a face's share is its pair's weight. akin scales that by the fraction of the face's
// adjacencies that are kept, so that faces which are scattered over the part score nothing.
double face_mapping_share(const struct face_mapping *mapping, const struct pair_weights *weights,
                          uint32_t q)
{
    if (mapping->targets[q] == UNPAIRED)
        return 0;

    double weight = pair_weight(weights, q, (size_t)mapping->targets[q]);
    uint32_t degree = graph_degree(weights->query->graph, q);
    if (weights->query->paper || degree == 0)
        return weight;
    return weight * face_mapping_kept_edges(mapping, weights, q) / degree;
}
