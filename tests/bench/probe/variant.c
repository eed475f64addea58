#include "tests/bench/probe/variant.h"

#include "common/base/random.h"
#include "common/codec/pack.h"
#include "common/shape/alignment.h"
#include "tests/bench/probe/redrill.h"

// The chance that a seam is used, and what it then adds at most, as a share of the part's side.
static const double STRETCHED_SHARE = 0.6;
static const double MOST_STRETCH = 0.3;

// Scales go in the steps of the preferred numbers R20, from a half to twice. So many variants keep
// their size, and with it their standard holes.
enum { SCALE_STEPS_PER_DECADE = 20, MOST_SCALE_STEPS = 6 };
static const double UNSCALED_SHARE = 0.25;

// The chances for all holes of one diameter. They are drilled anew in tenths of a millimetre.
static const double FILLED_SHARE = 0.15;
static const double NARROWED_SHARE = 0.45;
static const double LEAST_NARROWING = 0.6;
enum { DRILLS_PER_MM = 10 };

// Gives false if the part stays as it was.
static bool stretch_at_random(struct arena *arena, struct part *part, struct seam_list seams,
                              struct random *random)
{
    double *lengths = ARENA_ARRAY(arena, double, seams.count);
    bool changes = false;
    for (size_t i = 0; i < seams.count; i++) {
        double least = -seams.items[i].room / 2;
        double most = MOST_STRETCH * part->size[seams.items[i].axis];
        if (random_unit(random) < STRETCHED_SHARE) {
            lengths[i] = least + (most - least) * random_unit(random);
            changes = true;
        }
    }
    part_stretch(arena, part, seams, lengths);
    return changes;
}

// A part that was not stretched takes any scale, or there would be only a few variants of it.
static double random_scale(struct random *random, bool is_stretched)
{
    if (is_stretched && random_unit(random) < UNSCALED_SHARE)
        return 1;
    const double decade = 10;
    double steps = (2 * random_unit(random) - 1) * MOST_SCALE_STEPS;
    return pow(decade, (is_stretched ? round(steps) : steps) / SCALE_STEPS_PER_DECADE);
}

static void scale_all(double *values, size_t count, double scale)
{
    EACH_IN (value, values, count)
        *value *= scale;
}

static void scale_steps(struct diameter_step *steps, size_t count, double scale)
{
    EACH_IN (step, steps, count) {
        step->diameter *= scale;
        step->depth *= scale;
    }
}

static void scale_face(struct face *face, double scale)
{
    struct face_geometry *geometry = &face->geometry;
    face->area *= scale * scale;
    face->perimeter *= scale;
    scale_all(face->centre, 3, scale);
    scale_all(geometry->axis_point, 3, scale);
    geometry->radius *= scale;
    geometry->tube_radius *= scale;
    vec_store_floats(vec_scale(vec_from_floats(geometry->travel), scale), geometry->travel);
    EACH_IN (extent, geometry->extents, COUNT_OF(geometry->extents))
        extent->length *= (float)scale;
    EACH_IN (neighbour, face->neighbours, face->neighbour_count)
        neighbour->length *= scale;
    EACH_IN (across, geometry->across_blends, geometry->across_blend_count) {
        across->length *= scale;
        across->blend_size *= (float)scale;
    }
}

static void scale_part(struct part *part, double scale)
{
    part->area *= scale * scale;
    part->volume *= scale * scale * scale;
    scale_all(part->size, 3, scale);
    part->form.thickness *= scale;
    scale_steps(part->form.steps, part->form.step_count, scale);
    EACH_IN (face, part->faces, part->face_count)
        scale_face(face, scale);
    EACH_IN (feature, part->features, part->feature_count) {
        for (enum dimension dimension = 0; dimension < DIMENSION_COUNT; dimension++)
            feature->dimensions.of[dimension] *= dimension_is_angle(dimension) ? 1 : scale;
        scale_all(feature->centre, 3, scale);
        scale_steps(feature->steps, feature->step_count, scale);
        feature->screw = scale == 1 ? feature->screw : NULL;
    }
    EACH_IN (pattern, part->patterns, part->pattern_count) {
        pattern->pitch *= scale;
        pattern->diameter *= scale;
        scale_all(pattern->pitches, pattern->pitch_count, scale);
    }
}

// Holes of one diameter draw the same lots, so that a pattern stays one.
static void redrill_at_random(struct arena *arena, struct part *part, uint64_t seed)
{
    const double microns = 1000;
    bool *is_filled = ARENA_ARRAY(arena, bool, part->feature_count);
    for (size_t i = 0; i < part->feature_count; i++) {
        struct feature *hole = &part->features[i];
        double diameter = hole->dimensions.of[DIMENSION_DIAMETER];
        if (!hole_is_plain(part, hole) || diameter <= 0)
            continue;
        struct random lots = {.state = seed + (uint64_t)llround(diameter * microns)};
        double lot = random_unit(&lots);
        double wanted = diameter * (1 - (1 - LEAST_NARROWING) * random_unit(&lots));
        double drill = ceil(wanted * DRILLS_PER_MM) / DRILLS_PER_MM;
        if (lot < FILLED_SHARE)
            is_filled[i] = true;
        else if (lot < FILLED_SHARE + NARROWED_SHARE && drill < diameter)
            hole_narrow(part, hole, drill / diameter);
    }
    holes_fill(arena, part, is_filled);
}

// Moves a few hundredths of the bins' mass: each to the next bin, or to any.
static void disturb(uint8_t *bins, uint32_t count, bool to_next, struct random *random)
{
    for (size_t step = 0; step < count * 3 / 8; step++) {
        size_t from = random_below(random, count - 1);
        size_t to = to_next ? from + 1 : random_below(random, count);
        uint8_t moved = (uint8_t)(bins[from] * random_below(random, 64) / 256);
        if (bins[to] + moved <= UINT8_MAX) {
            bins[from] -= moved;
            bins[to] += moved;
        }
    }
}

// Bins on a scale change by a step along it, and those that a hash has picked change at random.
static void change_descriptor(struct descriptor *descriptor, struct random *random, double scale)
{
    descriptor->size *= (float)scale;
    if (!descriptor_has_triangles(descriptor))
        return;
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++)
        disturb(&descriptor->bins[which * HISTOGRAM_BINS], HISTOGRAM_BINS, which == HISTOGRAM_D2,
                random);
    disturb(descriptor->triangles, TRIANGLE_BINS, true, random);
    disturb(descriptor->graph, GRAPH_BINS, false, random);
}

static void change_descriptors(struct arena *arena, struct part *part, struct random *random,
                               double scale)
{
    EACH_IN (level, part->history.levels, part->history.level_count)
        change_descriptor(&level->descriptor, random, scale);
    EACH_IN (subpart, part->history.subparts, part->history.subpart_count) {
        change_descriptor(&subpart->solid, random, scale);
        change_descriptor(&subpart->surface, random, scale);
    }
    EACH_IN (body, part->bodies, part->body_count) {
        change_descriptor(&body->shape, random, scale);
        body->area *= scale * scale;
        body->volume *= scale * scale * scale;
        scale_all(body->size, 3, scale);
        struct part alone = part_of_body(arena, part, body);
        if (body->shape.size > 0)
            body->signature = signature_of(&alone);
    }
}

struct part variant_of(struct arena *arena, const struct base_part *base, uint64_t seed)
{
    struct random random = {.state = seed};
    struct part part;
    pack_copy(arena, &part_schema, &base->part, &part);
    part.alternative_count = 0;
    part.unnamed_count = 0;

    bool is_stretched = stretch_at_random(arena, &part, base->seams, &random);
    scale_part(&part, random_scale(&random, is_stretched));
    redrill_at_random(arena, &part, random_next(&random));
    change_descriptors(arena, &part, &random, sqrt(fmax(part.area, 0) / base->part.area));
    return part;
}

void variant_move(struct part *part, double distance)
{
    EACH_IN (face, part->faces, part->face_count) {
        face->centre[0] += distance;
        face->geometry.axis_point[0] += distance;
    }
    EACH_IN (feature, part->features, part->feature_count)
        feature->centre[0] += distance;
}
