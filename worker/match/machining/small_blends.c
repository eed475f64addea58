#include "worker/match/machining/small_blends.h"

#include "worker/match/machining/thresholds.h"

static double size_of(const struct feature *blend)
{
    enum dimension which = blend->kind == FEATURE_FILLET ? DIMENSION_RADIUS : DIMENSION_WIDTH;
    return blend->dimensions.of[which];
}

bool is_small_blend(const struct part *part, const struct feature *feature)
{
    // The part's width is the measure, since a long shaft has no larger chamfers than a short one.
    return feature_is_blend(feature->kind) && size_of(feature) <= SMALL_BLEND_SHARE * part->size[1];
}

static void include(struct blending *blending, const struct part *part,
                    const struct feature *feature)
{
    if (!is_small_blend(part, feature))
        return;
    blending->count++;
    blending->mean_size += (size_of(feature) - blending->mean_size) / blending->count;
}

struct blending blending_of_feature(const struct part *part, const struct feature *feature)
{
    struct blending blending = {0};
    EACH_ID (id, feature->meets)
        include(&blending, part, &part->features[id - 1]);
    return blending;
}

struct blending blending_of_part(const struct part *part)
{
    struct blending blending = {0};
    EACH_IN (feature, part->features, part->feature_count)
        include(&blending, part, feature);
    return blending;
}
