// The kernels that look at the faces of a part where they lie: beside a seed, or about an axis.
// Like the other templates, it is included once for each width of vector.
#include "worker/match/kernels/trait_template.h"

KERNEL_TARGET static inline vector vector_excess(vector difference, vector same)
{
    return vector_max(vector_max(difference, -difference) - same, vector_splat(0));
}

// This is link_likeness, for the links in some lanes.
KERNEL_TARGET static inline vector joint_likeness(const struct star_lanes *lanes, size_t lane,
                                                  const struct joint *theirs, float inverse_scale)
{
    vector loss = vector_excess(vector_load(&lanes->angle[lane]) - theirs->angle,
                                vector_load(&lanes->same_angle[lane])) *
                  (float)(1 / ANGLE_SCALE);
    vector ours = vector_load(&lanes->blend_size[lane]);
    float their_blend = theirs->blend_size * inverse_scale;
    vector difference = vector_excess(ours - their_blend, vector_splat(lanes->same_place));
    vector both = vector_max(ours, -ours) + (fabsf(their_blend) + (float)LEAST_SIZE);
    loss +=
        (float)BLEND_LOSS * difference / both +
        vector_min(difference * lanes->blend_size_weight, vector_splat((float)GREATEST_BLEND_LOSS));
    return vector_likeness(loss);
}

KERNEL_TARGET static inline void star_outlooks(const struct star_lanes *lanes,
                                               const struct weighed_part *part, struct ids seeds,
                                               struct star_outlook *outlooks)
{
    const vector none = vector_splat(0);
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        const float *weights = &part->weights[lanes->first_lane + lane];
        const vector other_share = vector_load(&lanes->other_share[lane]);
        // The other face may also lie elsewhere, and lose just this link.
        const vector elsewhere =
            vector_load(&part->best[lanes->first_lane + lane]) * (1.0F - other_share);

        for (size_t i = 0; i < seeds.count; i++) {
            struct link_list links = surface_links_of(part->surfaces, seeds.items[i]);
            vector most_kept = none;
            vector most_share = elsewhere;
            EACH_IN (link, links.items, links.count) {
                vector weight =
                    vector_load(&weights[part->rows[linked_face(part->surfaces, *link)]]) *
                    vector_load(&lanes->joins[link_convexity(*link)][lane]);
                vector kept = joint_likeness(lanes, lane, link_joint(part->surfaces, *link),
                                             part->inverse_scale);
                most_kept = vector_max(most_kept, vector_if_above(weight, none, kept, none));
                most_share = vector_max(most_share, weight * (1.0F - other_share * (1.0F - kept)));
            }
            vector_store(&outlooks[i].kept[lane], most_kept);
            vector_store(&outlooks[i].share[lane], most_share);
        }
    }
}

KERNEL_TARGET static inline float
ring_fits(const struct ring *ring, const struct partner_block *blocks, size_t count, float *fits)
{
    const struct ring at = *ring;
    vector most = vector_splat(0);
    for (size_t i = 0; i < count; i++) {
        for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
            vector x = vector_load(&blocks[i].point[0][lane]) - at.centre[0];
            vector y = vector_load(&blocks[i].point[1][lane]) - at.centre[1];
            vector z = vector_load(&blocks[i].point[2][lane]) - at.centre[2];
            vector along = x * at.axis[0] + y * at.axis[1] + z * at.axis[2];
            x -= along * at.axis[0];
            y -= along * at.axis[1];
            z -= along * at.axis[2];

            vector distance = vector_sqrt(x * x + y * y + z * z);
            vector rounding = (distance + vector_max(along, -along)) * POSITION_MARGIN;
            vector off = vector_excess(distance - at.radius,
                                       at.play + rounding + vector_load(&blocks[i].travel[lane]));
            vector fit = vector_load(&blocks[i].weight[lane]) * at.tolerance / (at.tolerance + off);
            vector_store(&fits[i * FACE_LANES + lane], fit);
            most = vector_max(fit, most);
        }
    }

    float lanes[VECTOR_WIDTH];
    vector_store(lanes, most);
    float greatest = 0;
    EACH_IN (fit, lanes, VECTOR_WIDTH)
        greatest = *fit > greatest ? *fit : greatest;
    return greatest;
}
