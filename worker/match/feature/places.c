// After each place, its smallest face is struck out of the part, and the part is matched again. The
// other faces stay, because places may share them. If the query is a hole with the face that it is
// in, each of these holes is struck out in turn, and the large face serves all three:
//
//     +-----------------+
//     |   O    O    O   |
//     +-----------------+
#include "worker/match/feature/places.h"

#include "worker/match/feature/thresholds.h"

// Each place costs a full match, and makes the reply longer.
enum { MOST_PLACES = 256 };

// The ids of the mapping's targets, for the query faces that the hit has pairs for and in their
// order. A face that has no target in this mapping gets 0.
static struct ids faces_of_place(const struct feature_query *query,
                                 const struct face_mapping *mapping, const struct graph *part,
                                 const struct feature_match *match, struct arena *arena)
{
    const struct graph_face *ours = graph_faces(query->graph);
    struct ids faces = {0};
    for (uint32_t q = 0; q < query->face_count && faces.count < match->face_count; q++) {
        if (match->faces[faces.count].query != ours[q].id)
            continue;

        int32_t t = mapping->targets[q];
        ids_add(arena, &faces, t == UNPAIRED ? 0 : graph_faces(part)[t].id);
    }
    return faces;
}

// The target with the least area, or NULL if the mapping is empty.
static struct graph_face *smallest_target(const struct feature_query *query,
                                          const struct face_mapping *mapping, struct graph *part)
{
    struct graph_face *smallest = NULL;
    for (uint32_t q = 0; q < query->face_count; q++) {
        if (mapping->targets[q] == UNPAIRED)
            continue;

        struct graph_face *face = &graph_writable_faces(part)[mapping->targets[q]];
        if (!smallest || face->factors[FACTOR_AREA] < smallest->factors[FACTOR_AREA])
            smallest = face;
    }
    return smallest;
}

// Gives the face a type and a class that no real face has. The paper's shape term ignores the
// convexity in a class, so the face also loses its neighbours, which brings that term to about 0.
static void strike_out(struct graph_face *face)
{
    face->type = FACE_TYPE_COUNT;
    face->face_class = face_class_of(FACE_OTHER, CONVEXITY_MIXED);
    face->factors[FACTOR_NEIGHBOURS] = (float)LEAST_FACTOR;
}

void list_places(const struct feature_query *query, struct matcher *matcher, struct graph *part,
                 struct arena *arena, struct hit *hit)
{
    struct feature_match *match = hit->feature;
    const double least_score = PLACE_SCORE_SHARE * hit->score;
    double score = hit->score;

    while (score >= least_score && match->place_count < MOST_PLACES) {
        const struct face_mapping *mapping = matcher_mapping(matcher);
        struct occurrence place = {
            .score = score,
            .faces = faces_of_place(query, mapping, part, match, arena),
        };
        *ARENA_PUSH(arena, match->places, match->place_count) = place;

        struct graph_face *smallest = smallest_target(query, mapping, part);
        if (!smallest)
            break;
        strike_out(smallest);
        score = matcher_score(matcher, part, least_score);
    }
}
