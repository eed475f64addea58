// The faces that a user has picked, prepared for the geometric matcher: what belongs to the feature
// and what to its host, and how closely each face has to keep its place. It is made once for a
// search and never changes, so all threads share it.
#pragma once

#include "worker/match/feature/feature_query.h"
#include "worker/match/geometric/surface_graph.h"
#include "worker/match/geometric/thresholds.h"

// In which directions a face cannot move without being out of place. A plane can slide within
// itself, and a through hole along its axis.
enum hold {
    HOLD_NOTHING, // a blend between picked faces, whose place follows from theirs
    HOLD_ALONG_NORMAL,
    HOLD_ACROSS_AXIS,
    HOLD_POINT,
};

// An adjacency among the picked faces, as one of its two faces sees it.
struct picked_link {
    uint32_t face; // the other one
    uint32_t convexity;
    double angle;      // radians
    double same_angle; // within which another angle is the same
    double blend_size;
    // What the link is of this face's adjacencies, and of the other's. Each face's shares add up
    // to 1. A link to a blend between picked faces counts for the blend alone, so that a wall is
    // found whole where its corners are sharp.
    double own_share;
    double other_share;
};

struct picked_face {
    // As in struct surface_face, but with --mating a slot's point is its middle.
    struct vec point;
    struct vec direction;
    struct vec facing;
    struct vec play; // from that middle to an end of the slot, or zero
    bool has_direction;
    bool is_oriented;
    bool has_facing;
    bool fits_slots; // it is a hole, so it may lie anywhere in a slot

    enum hold hold;
    double tolerance;      // mm by which it may be out of place and keep half of its weight
    double same_direction; // radians
    bool is_host;          // the picked faces that it touches all sit within it
    bool is_blend;         // it stands in for an edge between two picked faces
    bool defines[2];       // which of its extents belong to the feature
    bool ends_count;       // it matters whether they end open or closed

    struct face_traits traits;
    uint32_t lane;       // in the kernels
    uint32_t first_twin; // the first picked face that has the same weights; it may be this one
    struct picked_link *links;
    size_t link_count;
};

struct pick {
    const struct feature_query *basis; // has the kernels, the faces' ids and their process data
    const struct part *probe;
    bool mating;
    struct picked_face *faces;
    size_t face_count;
    size_t piece_count; // of the graph of the picked faces
    struct vec origin;  // from which the points are taken

    double size;          // mm; the largest dimension that belongs to the feature
    double same_place;    // mm
    double worst_share;   // of the score, which the worst face decides
    double mirror_factor; // what is left of a score in the other hand

    size_t width;              // the number of faces, padded to whole sets of lanes
    struct trait_lanes *lanes; // lane i is lane i % FACE_LANES of set i / FACE_LANES
    uint32_t *face_in_lane;
};

// The query's probe must have geometry, and must outlast the pick.
const struct pick *pick_new(struct arena *arena, const struct query *query,
                            const struct feature_query *basis);

// Puts face q into each of the lanes, which must be zeroed.
void pick_fill_lanes(const struct pick *pick, size_t q, struct trait_lanes *lanes);

// The score of a match whose faces' shares have this sum, and of which the least is `worst`. It
// rises with both, so upper bounds on them give an upper bound on it.
static inline double pick_score(const struct pick *pick, double sum, double worst)
{
    return sum / (double)pick->face_count * (1 - pick->worst_share * (1 - worst));
}

// The worst share, once this face has that one. A blend is never the worst.
static inline double worst_with(double worst, const struct picked_face *face, double share)
{
    return lesser_of(worst, share + (face->is_blend ? 1 : 0));
}

// How well a link of the part keeps one of the query's, from 0 to 1. The part is `scale` times the
// query's size.
static inline double link_likeness(const struct pick *pick, const struct picked_link *ours,
                                   const struct joint *theirs, double scale)
{
    if (!theirs || theirs->convexity != ours->convexity)
        return 0;

    double loss = excess(theirs->angle - ours->angle, ours->same_angle) / ANGLE_SCALE;
    if (theirs->blend_size != 0 || ours->blend_size != 0) {
        double their_blend = theirs->blend_size / scale;
        double difference = excess(their_blend - ours->blend_size, pick->same_place);
        double share = difference / (fabs(their_blend) + fabs(ours->blend_size));
        loss += BLEND_LOSS * share +
                lesser_of(BLEND_SIZE_WEIGHT * difference / pick->size, GREATEST_BLEND_LOSS);
    }
    return loss > 0 ? likeness(loss) : 1;
}

// The part of an offset that a face's hold resists, where the face has this direction.
static inline struct vec held_part(enum hold hold, struct vec direction, struct vec offset)
{
    switch (hold) {
    case HOLD_ALONG_NORMAL:
        return vec_scale(direction, vec_dot(offset, direction));
    case HOLD_ACROSS_AXIS:
        return vec_across(offset, direction);
    case HOLD_POINT:
        return offset;
    default:
        return vec_at(0, 0, 0);
    }
}
