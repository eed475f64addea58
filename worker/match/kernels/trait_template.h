// The kernels that weigh the traits of a part's faces against those of the picked faces. Like the
// other templates, it is included once for each width of vector.
//
// They all compare a range of traits, from `low` to `high`. For a single face the two are the same,
// so a box takes the same steps as each face in it, and no rounding can lift a face above its box.
#pragma once

// A range of values for each lane.
struct vector_range {
    vector low, high;
};

KERNEL_TARGET static inline vector gap_between(struct vector_range a, struct vector_range b)
{
    return vector_max(vector_max(a.low - b.high, b.low - a.high), vector_splat(0));
}

KERNEL_TARGET static inline struct vector_range splat_range(float low, float high, vector less)
{
    return (struct vector_range){vector_splat(low) - less, vector_splat(high) - less};
}

KERNEL_TARGET static inline struct vector_range load_range(const float *low, const float *high)
{
    return (struct vector_range){vector_load(low), vector_load(high)};
}

// One comparison of some lanes with a range of traits.
struct comparison {
    const struct trait_lanes *lanes;
    size_t lane;
    const struct face_traits *low, *high;
    vector log_scale;
};

#define ALWAYS_INLINE KERNEL_TARGET static inline __attribute__((always_inline))

ALWAYS_INLINE vector closed_end_loss(struct comparison at, size_t ours, size_t theirs)
{
    return vector_load(&at.lanes->end_losses[ours][at.low->closed_ends[theirs]][at.lane]);
}

ALWAYS_INLINE struct vector_range own_extents(struct comparison at, size_t ours)
{
    return load_range(&at.lanes->extent_low[ours][at.lane], &at.lanes->extent_high[ours][at.lane]);
}

// The loss of taking the part's extent `theirs` for the query's extent `ours`.
ALWAYS_INLINE vector extent_loss(struct comparison at, size_t ours, size_t theirs)
{
    struct vector_range length =
        splat_range(at.low->extents[theirs], at.high->extents[theirs], at.log_scale);
    return vector_load(&at.lanes->extent_weights[ours][at.lane]) *
               gap_between(own_extents(at, ours), length) +
           closed_end_loss(at, ours, theirs);
}

ALWAYS_INLINE struct vector_range own_radii(struct comparison at)
{
    enum convexity convexity = face_class_convexity(at.low->face_class);
    return load_range(&at.lanes->radius_low[convexity][at.lane],
                      &at.lanes->radius_high[convexity][at.lane]);
}

ALWAYS_INLINE vector form_loss(struct comparison at)
{
    return vector_load(&at.lanes->form_weight[at.lane]) *
           gap_between(load_range(&at.lanes->form_low[at.lane], &at.lanes->form_high[at.lane]),
                       splat_range(at.low->form, at.high->form, vector_splat(0)));
}

ALWAYS_INLINE vector trait_loss(struct comparison at)
{
    struct vector_range area = splat_range(at.low->area, at.high->area, 2.0F * at.log_scale);
    vector loss =
        vector_load(&at.lanes->class_loss[at.low->face_class][at.lane]) +
        vector_load(&at.lanes->area_weight[at.lane]) *
            gap_between(load_range(&at.lanes->area_low[at.lane], &at.lanes->area_high[at.lane]),
                        area);
    vector extents = extent_loss(at, 0, 0) + extent_loss(at, 1, 1);

    // A slot's depth is its wall's width in a thick plate, and its length in a thin one.
    if (face_class_type(at.low->face_class) == FACE_PLANE)
        return loss + vector_min(extents, extent_loss(at, 0, 1) + extent_loss(at, 1, 0));

    vector radius =
        gap_between(own_radii(at), splat_range(at.low->radius, at.high->radius, at.log_scale));
    return loss + extents + vector_load(&at.lanes->radius_weight[at.lane]) * radius + form_loss(at);
}

// The logarithms of the scales at which one size fits, and what each step beyond them costs.
struct fitting_scales {
    struct vector_range range;
    vector weight;
};

ALWAYS_INLINE struct fitting_scales scales_fitting(struct vector_range ours, float low, float high,
                                                   const float *weight)
{
    return (struct fitting_scales){{low - ours.high, high - ours.low}, vector_load(weight)};
}

ALWAYS_INLINE struct fitting_scales extent_scales(struct comparison at, size_t ours, size_t theirs)
{
    return scales_fitting(own_extents(at, ours), at.low->extents[theirs], at.high->extents[theirs],
                          &at.lanes->extent_weights[ours][at.lane]);
}

// Where two sizes fit at different scales, at best the lighter one gives way.
ALWAYS_INLINE vector conflict(struct fitting_scales a, struct fitting_scales b)
{
    return vector_min(a.weight, b.weight) * gap_between(a.range, b.range);
}

// No more than trait_loss at any scale. What is left is the face's proportions.
ALWAYS_INLINE vector scale_free_loss(struct comparison at)
{
    vector loss = vector_load(&at.lanes->class_loss[at.low->face_class][at.lane]);
    vector ends = closed_end_loss(at, 0, 0) + closed_end_loss(at, 1, 1);
    struct fitting_scales first = extent_scales(at, 0, 0);
    struct fitting_scales second = extent_scales(at, 1, 1);
    if (face_class_type(at.low->face_class) == FACE_PLANE) {
        vector crossed = closed_end_loss(at, 0, 1) + closed_end_loss(at, 1, 0) +
                         conflict(extent_scales(at, 0, 1), extent_scales(at, 1, 0));
        return loss + vector_min(ends + conflict(first, second), crossed);
    }

    struct fitting_scales radius = scales_fitting(own_radii(at), at.low->radius, at.high->radius,
                                                  &at.lanes->radius_weight[at.lane]);
    vector sizes = vector_max(conflict(first, second),
                              vector_max(conflict(radius, first), conflict(radius, second)));
    return loss + ends + sizes + form_loss(at);
}

// The same curve as `likeness`.
KERNEL_TARGET static inline vector vector_likeness(vector loss)
{
    return 1.0F / (1.0F + loss * (1.0F + loss * (1.0F / 2 + loss * (1.0F / 6))));
}

// It is 0 for what is too unlike to pair.
KERNEL_TARGET static inline vector weight_of_loss(vector loss)
{
    vector weight = vector_likeness(loss);
    return vector_if_above(weight, vector_splat(LEAST_WEIGHT), weight, vector_splat(0));
}

// The scale-free loss is summed in another order, and so has to give way to rounding.
KERNEL_TARGET static inline vector weight_of_scale_free_loss(vector loss)
{
    return weight_of_loss(vector_max(loss - SCALE_FREE_MARGIN, vector_splat(0)));
}

KERNEL_TARGET static inline void best_trait_weights(const struct trait_lanes *lanes,
                                                    struct trait_list traits,
                                                    const float *log_scales, float *best)
{
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        const vector log_scale = vector_load(&log_scales[lane]);
        vector least = vector_splat(OTHER_CLASS_LOSS);
        EACH_IN (face, traits.items, traits.count)
            if (lanes_have_class(lanes, face->face_class))
                least = vector_min(
                    least, trait_loss((struct comparison){lanes, lane, face, face, log_scale}));
        vector_store(&best[lane], weight_of_loss(least));
    }
}

KERNEL_TARGET static inline void best_scale_free_weights(const struct trait_lanes *lanes,
                                                         struct trait_list traits, float *best)
{
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        vector least = vector_splat(OTHER_CLASS_LOSS);
        EACH_IN (face, traits.items, traits.count)
            if (lanes_have_class(lanes, face->face_class))
                least = vector_min(least, scale_free_loss((struct comparison){
                                              lanes, lane, face, face, vector_splat(0)}));
        vector_store(&best[lane], weight_of_scale_free_loss(least));
    }
}

KERNEL_TARGET static inline void trait_weights(const struct trait_lanes *lanes,
                                               struct trait_list traits, float log_scale,
                                               size_t width, float *matrix, float *best)
{
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        vector most = vector_splat(0);
        for (size_t i = 0; i < traits.count; i++) {
            const struct face_traits *face = &traits.items[i];
            vector weight = vector_splat(0);
            if (lanes_have_class(lanes, face->face_class))
                weight = weight_of_loss(trait_loss(
                    (struct comparison){lanes, lane, face, face, vector_splat(log_scale)}));
            vector_store(&matrix[i * width + lane], weight);
            most = vector_max(most, weight);
        }
        vector_store(&best[lane], most);
    }
}

KERNEL_TARGET static inline void box_weights(const struct trait_lanes *lanes,
                                             const struct trait_box *boxes, size_t count,
                                             bool any_size, float *weights)
{
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        for (size_t i = 0; i < count; i++) {
            struct comparison at = {lanes, lane, &boxes[i].low, &boxes[i].high, vector_splat(0)};
            vector_store(&weights[i * FACE_LANES + lane],
                         any_size ? weight_of_scale_free_loss(scale_free_loss(at))
                                  : weight_of_loss(trait_loss(at)));
        }
    }
}
