// What each difference between a query and a part costs, and how widely the matcher looks.
//
// A difference is turned into a loss, and a loss x into a likeness of about exp(-x); see `likeness`
// below. Sizes are compared by their logarithms, so a weight of 1 makes the likeness their ratio.
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

// A radius that is off by 10% leaves a likeness of 0.79, and one that is off by 25% leaves 0.57.
static const float RADIUS_WEIGHT = 2.5F;

// With --mating, a diameter outside the range that takes the same screw is soon of no use.
static const float MATING_RADIUS_WEIGHT = 8;

// The radius of a picked blend between two picked faces. Shops change it with the cutter.
static const float BLEND_RADIUS_WEIGHT = 1;

// An extent that belongs to the feature, such as a pocket's depth.
static const float FEATURE_EXTENT_WEIGHT = 1;

// How far a cone or a torus goes round, which other features often cut short.
static const float ARC_LENGTH_WEIGHT = 0.4F;

// An extent that belongs to the host, and a face's area. They only order what is otherwise equal:
// a plate that is four times as thick costs a through hole 1%.
static const float HOST_EXTENT_WEIGHT = 0.005F;
static const float AREA_WEIGHT = 0.002F;

// For each end of an extent that is closed on one face and open on the other, as where a blind hole
// meets a through one.
static const float CLOSED_END_LOSS = 0.15F;

// The loss of a half cylinder against a whole one. It grows with the square of the gap, so that a
// slit clamp's bore is still a hole and a fillet is none.
static const double HALF_CYLINDER_LOSS = 0.35;

// The loss of the end of a slotted hole against a round hole.
static const double SLOT_LOSS = 0.08;

// For each radian of a cone's half-angle. A countersink of 82° against one of 90° loses 0.28.
static const double HALF_ANGLE_WEIGHT = 4;

// For the logarithm of a torus's tube over its outer radius, and for a free-form face's flatness.
static const double TUBE_WEIGHT = 2;
static const double FLATNESS_WEIGHT = 2;

// A free-form face's flatness is taken from its mesh, and is the same within this.
static const double SAME_FLATNESS = 0.02;

// Sizes whose logarithms differ by less than this are the same. Exporters agree to within it.
static const float SAME_LOG_SIZE = 5e-4F;

// Logarithms are rounded to this step, so that equal faces have equal traits to the bit.
static const double LOG_STEP = 1.0 / 16384;

// Millimetres, and their squares, below which a size is taken as this, so that it has a logarithm.
static const double LEAST_SIZE = 1e-6;

// Radians that cost a loss of 1, between two faces and between a face and the pose. A wrong angle
// shows in both, so 6° leaves about 0.7.
static const double ANGLE_SCALE = 0.5;

// The same for the side that a partial surface faces, which trimming shifts.
static const double FACING_SCALE = 2;

// Radians within which angles are the same. Along a curved edge the angle is a mean over a mesh's
// points. Beside a free-form face, or across a blend along such an edge, it is known in one place
// only.
static const double SAME_ANGLE = 5e-4;
static const double SAME_MEAN_ANGLE = 0.02;
static const double SAME_FREE_FORM_ANGLE = 0.2;

// The same for the way that a free-form face faces, which is a mean over its triangles.
static const double SAME_FREE_FORM_DIRECTION = 0.02;

// A blend in place of a sharp edge, or one of another size, costs up to the first for being
// different at all. It adds the second times its share of the query's size, up to the third.
static const double BLEND_LOSS = 0.004;
static const double BLEND_SIZE_WEIGHT = 0.08;
static const double GREATEST_BLEND_LOSS = 0.06;

// Places are the same within this share of the query's size, plus so many millimetres.
static const double SAME_PLACE_SHARE = 2e-4;
static const double SAME_PLACE_MM = 1e-3;

// A face that is out of place by its tolerance keeps half of its weight. That is a share of the
// query's size, but for an axis it is the radius, within these shares: a screw that is off by its
// own radius does not go in.
static const double PLACE_TOLERANCE_SHARE = 0.2;
static const double LEAST_AXIS_TOLERANCE_SHARE = 0.02;
static const double GREATEST_AXIS_TOLERANCE_SHARE = 0.15;

// The most that a face loses by lying elsewhere on the right surface. It breaks ties, and keeps a
// score of 1 for what is congruent.
static const double SLIDE_LOSS = 0.003;

// A face can take up a free direction of the pose if the square of its sine against that is this
// much. With less, a small offset would be hidden by a long slide.
static const double LEAST_HOLD = 0.0025;

// A pair that weighs less, or that lies so badly, is no pair.
static const float LEAST_WEIGHT = 0.03F;
static const double LEAST_ARRANGEMENT = 0.1;

// Nor is a pair whose directions are more than 40° apart in the pose. This is the cosine.
static const double LEAST_DIRECTION_COSINE = 0.766;

// The worst face decides this share of the score, so that one wrong diameter counts among a dozen
// right faces. In a large query it counts as so many further faces instead.
static const double WORST_FACE_SHARE = 0.25;
static const double WORST_FACE_COUNTS_AS = 3;

// A mirror image scores this share of what it would in the query's hand.
static const double MIRROR_FACTOR = 0.97;

// Covers the rounding of bounds, which are summed in single precision.
static const double BOUND_MARGIN = 2e-6;

// The same for a distance between points, as a share of how far out they lie.
static const float POSITION_MARGIN = 1e-6F;

// The same for a loss that holds at every scale. It is a sum of logarithms of up to about 30.
static const float SCALE_FREE_MARGIN = 2e-5F;

// The matcher starts from so many of the query's faces, since the part may lack any one of them.
enum { MOST_PLANS = 3 };

// Nearly every part has a weak match in many poses, and which of those is best matters little. So
// the less likely a pose is, the higher the score that it is tried for. Its rank is the product of
// its seed's place and its guides' places among their like, from 1. A copy is found at any rank.
enum { FAVOURITE_RANKS = 2, EFFORT_COUNT = 3 };

// Poses up to this rank are tried for more than this score.
struct effort {
    size_t rank;
    double score;
};
static const struct effort EFFORTS[EFFORT_COUNT] = {{12, 0.7}, {48, 0.9}, {SIZE_MAX, 0.99}};

// Where the picked faces don't touch, equal holes are equally likely seeds, and more are tried.
static const struct effort EFFORTS_IF_APART[EFFORT_COUNT] = {
    {24, 0.45}, {256, 0.75}, {SIZE_MAX, 0.88}};

// A pose's anchor and guides must themselves fit to within this of the score that it is tried for.
static const double LEADER_SLACK = 0.1;

// A seed must be at least this share as like the anchor as the likest face of the part is.
static const double FAVOURITE_ANCHOR_SHARE = 0.6;

// The other hand, and a plan that is not the favourite, multiply a rank by these.
enum { OTHER_HAND_RANK = 3, OTHER_PLAN_RANK = 4 };

// A later plan is the favourite only if its faces are so many times as like the part's.
static const double FAVOURITE_PLAN_LEAD = 1.1;

// The share that an anchor or a guide must have lost, for another plan to be worth trying.
static const double LOSS_OF_A_LEADER = 0.7;

// What a match must still be able to score after that loss. It takes a query of ten faces or more.
static const double OTHER_PLAN_SCORE = 0.78;

// Of the places for a guide, those are tried that fit at least this share as well as the best one.
static const double GUIDE_SHARE = 0.85;
enum { MOST_GUIDES = 32 };

// About how many pairs of faces one plan may look at in one part, at worst.
enum { PLAN_BUDGET = 1 << 23 };

// With --any-size, a part is tried at so many scales beside its own.
enum { MOST_GEOMETRIC_SCALES = 6 };

// So many of the suggested scales are bounded for any score. The others count only with a bound
// above UNLIKELY_SCALE_SCORE. With half as many, some matches of 0.8 to 0.9 are lost.
enum { LIKELY_SCALES = 16 };
static const double UNLIKELY_SCALE_SCORE = 0.9;

// It falls from 1 as exp(-loss) does, but is quick and the same on every processor.
static inline double likeness(double loss)
{
    return 1 / (1 + loss * (1 + loss * (1.0 / 2 + loss * (1.0 / 6))));
}

// fmin and fmax are calls, because of their rules for NaN. These are one instruction.
static inline double lesser_of(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater_of(double a, double b)
{
    return a > b ? a : b;
}

// Poses are compared by their scores and bounds to nine decimals, so that noise does not part ties.
static inline double on_score_grid(double score)
{
    const double steps = 1e9;
    return (double)(int64_t)(score * steps + 1.0 / 2) / steps;
}

// How far a difference goes beyond what counts as the same.
static inline double excess(double difference, double same)
{
    double beyond = fabs(difference) - same;
    return beyond > 0 ? beyond : 0;
}
