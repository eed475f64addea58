// The kernels that weigh the traits of a part's faces against those of the picked faces. Like the
// other templates, it is included once for each width of vector.

// How far a value lies outside the range from `low` to `high`.
KERNEL_TARGET static inline vector outside(vector value, vector low, vector high)
{
    return vector_max(vector_max(low - value, value - high), vector_splat(0));
}

// The distance between the lanes' logarithms and this one, beyond what counts as the same.
KERNEL_TARGET static inline vector log_distance(const float *ours, vector theirs)
{
    vector centre = vector_load(ours);
    return outside(theirs, centre - SAME_LOG_SIZE, centre + SAME_LOG_SIZE);
}

// The loss of taking the part's extent `theirs` for the query's extent `ours`.
KERNEL_TARGET static inline vector extent_loss(const struct trait_lanes *lanes, size_t lane,
                                               size_t ours, const struct face_traits *traits,
                                               size_t theirs, float log_scale)
{
    vector length = vector_splat(traits->extents[theirs] - log_scale);
    vector ends = vector_load(&lanes->closed_ends[ours][lane]) - (float)traits->closed_ends[theirs];
    return vector_load(&lanes->extent_weights[ours][lane]) *
               log_distance(&lanes->extents[ours][lane], length) +
           vector_load(&lanes->closed_end_weights[ours][lane]) * vector_max(ends, -ends);
}

KERNEL_TARGET static inline __attribute__((always_inline)) vector
trait_loss(const struct trait_lanes *lanes, size_t lane, const struct face_traits *traits,
           float log_scale)
{
    vector area = vector_splat(traits->area - 2 * log_scale);
    vector loss = vector_load(&lanes->class_loss[traits->face_class][lane]) +
                  vector_load(&lanes->area_weight[lane]) * log_distance(&lanes->area[lane], area);
    vector extents = extent_loss(lanes, lane, 0, traits, 0, log_scale) +
                     extent_loss(lanes, lane, 1, traits, 1, log_scale);

    // A slot's depth is its wall's width in a thick plate, and its length in a thin one.
    if (face_class_type(traits->face_class) == FACE_PLANE)
        return loss + vector_min(extents, extent_loss(lanes, lane, 0, traits, 1, log_scale) +
                                              extent_loss(lanes, lane, 1, traits, 0, log_scale));

    enum convexity convexity = face_class_convexity(traits->face_class);
    vector radius = outside(vector_splat(traits->radius - log_scale),
                            vector_load(&lanes->radius_low[convexity][lane]),
                            vector_load(&lanes->radius_high[convexity][lane]));
    vector form = outside(vector_splat(traits->form), vector_load(&lanes->form_low[lane]),
                          vector_load(&lanes->form_high[lane]));
    return loss + extents + vector_load(&lanes->radius_weight[lane]) * radius +
           vector_load(&lanes->form_weight[lane]) * form;
}

// The same curve as `likeness`, with 0 for what is too unlike to pair.
KERNEL_TARGET static inline vector weight_of_loss(vector loss)
{
    vector weight = 1.0F / (1.0F + loss * (1.0F + loss * (1.0F / 2 + loss * (1.0F / 6))));
    return vector_if_above(weight, vector_splat(LEAST_WEIGHT), weight, vector_splat(0));
}

static inline bool lanes_have_class(const struct trait_lanes *lanes, uint8_t face_class)
{
    return lanes->classes >> face_class & 1;
}

KERNEL_TARGET static inline void best_trait_weights(const struct trait_lanes *lanes,
                                                    struct trait_list traits, float log_scale,
                                                    float *best)
{
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        vector least = vector_splat(OTHER_CLASS_LOSS);
        for (size_t i = 0; i < traits.count; i++)
            if (lanes_have_class(lanes, traits.items[i].face_class))
                least = vector_min(least, trait_loss(lanes, lane, &traits.items[i], log_scale));
        vector_store(&best[lane], weight_of_loss(least));
    }
}

KERNEL_TARGET static inline void trait_weights(const struct trait_lanes *lanes,
                                               struct trait_list traits, float log_scale,
                                               size_t width, float *matrix, float *best)
{
    for (size_t lane = 0; lane < FACE_LANES; lane += VECTOR_WIDTH) {
        vector most = vector_splat(0);
        for (size_t i = 0; i < traits.count; i++) {
            vector weight = vector_splat(0);
            if (lanes_have_class(lanes, traits.items[i].face_class))
                weight = weight_of_loss(trait_loss(lanes, lane, &traits.items[i], log_scale));
            vector_store(&matrix[i * width + lane], weight);
            most = vector_max(most, weight);
        }
        vector_store(&best[lane], most);
    }
}
