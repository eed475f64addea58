// The inner loops of matching, once for each width of vector. All widths give the same bits: they
// do the same operations on each lane, and none is fused. The portable set runs on any processor,
// and the tests hold the others to its answers.
//
// Most kernels serve feature search, whose terms feature/matcher.h explains. They put the query
// across the lanes of a vector, one face or one adjacency to a lane, and walk through the part one
// face at a time.
#pragma once

#include "common/model/descriptor.h"
#include "worker/match/feature/graph.h"
#include "worker/match/geometric/surface_graph.h"

// How many of the query's face codes, faces and adjacencies a kernel takes at once.
enum { CODE_LANES = 8, FACE_LANES = 8, EDGE_LANES = 16 };

// An adjacency has a face at each of its two ends.
enum { EDGE_ENDS = 2 };

// In bytes.
enum { CACHE_LINE = 64 };

// The kernels have no branches, so they add this to the gain of what cannot match. An adjacency
// gains at most 2, so any sum that contains it is negative.
static const float NO_MATCH = -8.0F;

// FACE_LANES of the query's faces.
struct face_lanes {
    float factors[FACTOR_COUNT][FACE_LANES];
    // By the class of the part's face: the weight of the shape term, or 0 if the two cannot pair.
    float scale[FACE_CLASS_COUNT][FACE_LANES];
};

// The loss between faces that cannot pair. It leaves a weight of 0.
static const float OTHER_CLASS_LOSS = 1000;

// FACE_LANES of the picked faces, for the geometric matcher. The loss between one of them and a
// face of the part is the sum of the distances between their traits, each times its weight here.
struct trait_lanes {
    float class_loss[FACE_CLASS_COUNT][FACE_LANES]; // by the class of the part's face
    // The range of radii that cost nothing, by the convexity of the part's face.
    float radius_low[CONVEXITY_COUNT][FACE_LANES];
    float radius_high[CONVEXITY_COUNT][FACE_LANES];
    float radius_weight[FACE_LANES];
    float form_low[FACE_LANES];
    float form_high[FACE_LANES];
    float form_weight[FACE_LANES];
    float extent_low[2][FACE_LANES];
    float extent_high[2][FACE_LANES];
    float extent_weights[2][FACE_LANES];
    float end_losses[2][END_COUNTS][FACE_LANES]; // by the closed ends of the part's extent
    float area_low[FACE_LANES];
    float area_high[FACE_LANES];
    float area_weight[FACE_LANES];
    uint32_t classes; // a bit for each class that some lane can pair with
    uint32_t padding[FACE_LANES - 1];
};

static inline bool lanes_have_class(const struct trait_lanes *lanes, uint8_t face_class)
{
    return lanes->classes >> face_class & 1;
}

// The ranges of the traits of some faces, which all have one class and the same closed ends.
struct trait_box {
    struct face_traits low, high;
};

// The links from an anchor to the picked faces in one set of lanes, as struct picked_link has them.
struct star_lanes {
    float joins[CONVEXITY_COUNT][FACE_LANES]; // 1 where there is a link of that convexity, else 0
    float angle[FACE_LANES];
    float same_angle[FACE_LANES];
    float blend_size[FACE_LANES];
    float other_share[FACE_LANES];
    float same_place;        // mm
    float blend_size_weight; // for each mm of difference
    uint32_t first_lane;
};

// A part with the weights of its faces, as struct pairing has them.
struct weighed_part {
    const struct surface_graph *surfaces;
    const float *weights;
    const uint32_t *rows;
    const float *best; // by lane
    float inverse_scale;
};

// The best that each of an anchor's links can do beside one face of the part.
struct star_outlook {
    float kept[FACE_LANES];  // the link's likeness
    float share[FACE_LANES]; // of the face at its other end
};

// FACE_LANES faces of a part, with their weights against one picked face.
struct partner_block {
    float point[3][FACE_LANES];
    float travel[FACE_LANES];
    float weight[FACE_LANES];
};

// The places at some distance from an axis. A face that is off by the play and its own travel loses
// nothing, and one that is off by the tolerance more keeps half of its weight.
struct ring {
    float centre[3];
    float axis[3];
    float radius;
    float play;
    float tolerance;
};

// The faces at one end of EDGE_LANES adjacencies. On a face of the part, an end gains
//
//     shape term · scale + offset
//
// which is the pair's weight with perfect process terms, over the end's degree.
struct end_lanes {
    float factors[FACTOR_COUNT][EDGE_LANES];
    float inverses[FACTOR_COUNT][EDGE_LANES];   // of the factors
    float scale[FACE_CLASS_COUNT][EDGE_LANES];  // by the class of the part's face
    float offset[FACE_CLASS_COUNT][EDGE_LANES]; // likewise; NO_MATCH for all classes but its own
    uint32_t face[EDGE_LANES];                  // its index in the query
};

// Up to EDGE_LANES of the query's adjacencies.
struct edge_lanes {
    struct end_lanes ends[EDGE_ENDS];
    float penalty[CONVEXITY_COUNT][EDGE_LANES]; // 0 for the edge's own convexity, else NO_MATCH
    uint32_t count;
    uint32_t padding[EDGE_LANES - 1];
};
_Static_assert(sizeof(struct edge_lanes) % CACHE_LINE == 0, "an array of these stays aligned");

// For one face of the part, a gain for each end of each adjacency in a struct edge_lanes.
struct lane_gains {
    float end[EDGE_ENDS][EDGE_LANES];
};

// A face of the query and a face of the part, by their indices.
struct index_pair {
    uint32_t q, t;
};

// A match that is being grown. The three matrices are laid out as pair_index says.
struct growth {
    const struct graph *part;
    size_t width;                 // of a row of the matrices
    const float *weights;         // of each pair
    const float *stars;           // the star bound of each pair
    float *gains;                 // what each pair would add to the match as it stands
    const float *inverse_degrees; // of each query face
    float *unplaced;              // 1 for each query face that is not placed yet, else 0
    const bool *used;             // whether each of the part's faces is taken
    uint32_t *frontier; // the part's faces beside the match; the other rows of `gains` are 0
    size_t frontier_count;
};

struct kernels {
    const char *name;

    // For each of CODE_LANES codes of the query, finds the least distance to any of a part's codes,
    // which are masked first. A distance is the sum of the absolute differences of the bytes.
    void (*nearest_codes)(const uint64_t *query, const uint64_t *codes, size_t count, uint64_t mask,
                          uint64_t *distances);

    // Sets best_on_face[t].end[e] to the most that each adjacency can gain with its end e on the
    // part's face t, and best_anywhere to the most that it can gain at all. `workspace` has an item
    // for each face of the part. It takes time in proportion to the part's faces and links.
    void (*bound_edges)(const struct edge_lanes *lanes, const struct graph *part,
                        struct lane_gains *workspace, struct lane_gains *best_on_face,
                        float *best_anywhere);

    // Fills FACE_LANES columns of a matrix, whose rows are `width` long, with weighted shape terms.
    void (*shape_terms)(const struct face_lanes *lanes, const struct graph *part, size_t width,
                        float *matrix);

    // Follows up a query face that has just been placed on the part's face t. `end_gain` is what
    // that pair brings to each adjacency that it keeps. `neighbours` has a row for each convexity,
    // with 1 for the query faces that meet the placed one at such an edge.
    //
    // It brings `gains` up to date, and sets `next` to the free pair that gains something and has
    // the highest sum of gain and star bound. Gives false where no free pair gains anything.
    bool (*grow)(const struct growth *growth, uint32_t t, const float *neighbours, float end_gain,
                 struct index_pair *next);

    // Fills FACE_LANES columns of a matrix that has a row of `width` for each of the traits, with
    // the weights of the pairs, and `best` with each column's greatest. The part's sizes are first
    // divided by the scale.
    void (*trait_weights)(const struct trait_lanes *lanes, struct trait_list traits,
                          float log_scale, size_t width, float *matrix, float *best);

    // Gives only `best`, with a scale for each lane.
    void (*best_trait_weights)(const struct trait_lanes *lanes, struct trait_list traits,
                               const float *log_scales, float *best);

    // Gives an upper bound on `best` at any scale.
    void (*best_scale_free_weights)(const struct trait_lanes *lanes, struct trait_list traits,
                                    float *best);

    // Gives FACE_LANES weights for each box, which no face in it exceeds: at the query's own scale,
    // or at any.
    void (*box_weights)(const struct trait_lanes *lanes, const struct trait_box *boxes,
                        size_t count, bool any_size, float *weights);

    // Gives an outlook for each of the seeds, which are faces of the part.
    void (*star_outlooks)(const struct star_lanes *lanes, const struct weighed_part *part,
                          struct ids seeds, struct star_outlook *outlooks);

    // Sets what each face of `count` blocks keeps of its weight, or a little more, and gives the
    // most.
    float (*ring_fits)(const struct ring *ring, const struct partner_block *blocks, size_t count,
                       float *fits);

    // Does what descriptor_distances does, for shape and sub-part search.
    void (*histogram_distances)(const uint8_t *a, const uint8_t *b,
                                uint32_t distances[HISTOGRAM_COUNT]);
};

// Gives the set of that name, or NULL if this processor cannot run it. With a name of NULL, gives
// the widest that it can run.
const struct kernels *kernels_find(const char *name);

// Like arena_alloc, but the array starts on a cache line, since a vector that lies across two lines
// takes two loads.
void *kernel_array_new(struct arena *arena, size_t count, size_t size);
