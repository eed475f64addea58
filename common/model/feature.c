#include "common/model/feature.h"

#include <assert.h>
#include <math.h>

// The share of a dimension by which equal features may differ in it. It allows for the error of
// measuring, and still tells a hole of 6.6 mm from one of 6.61.
static const double same_dimension = 1e-3;

const char *const feature_kind_names[] = {"hole",   "passage", "pocket",  "slot", "step",
                                          "groove", "chamfer", "fillet",  "boss", "rib",
                                          "bend",   "thread",  "marking", NULL};
const char *const profile_names[] = {"none",        "circular",       "triangular", "rectangular",
                                     "hexagonal",   "round_ended",    "two_sided",  "slanted",
                                     "other",       "t_slot",         "dovetail",   "vee",
                                     "trapezoidal", "round_bottomed", NULL};
const char *const form_kind_names[] = {"other",   "sheet", "tube", "turned",
                                       "profile", "block", NULL};
static const char *const layout_names[] = {"scattered", "linear", "circular", "grid", NULL};

uint32_t feature_kind_stand_in(uint32_t kind)
{
    switch (kind) {
    case FEATURE_BEND:
        return FEATURE_FILLET;
    case FEATURE_THREAD:
        return FEATURE_GROOVE;
    case FEATURE_MARKING:
        return FEATURE_POCKET;
    default:
        return kind;
    }
}

static uint32_t profile_stand_in(uint32_t profile)
{
    switch (profile) {
    case PROFILE_VEE:
        return PROFILE_TRIANGULAR;
    case PROFILE_T_SLOT:
    case PROFILE_DOVETAIL:
    case PROFILE_TRAPEZOIDAL:
    case PROFILE_ROUND_BOTTOMED:
        return PROFILE_OTHER;
    default:
        return profile;
    }
}

// The array of dimensions is encoded as one field for each, in the order of their enum.
#define DIMENSION(which, name)                                                                     \
    FIELD(dimensions, of[DIMENSION_##which], .key = (name), .flags = FIELD_OPTIONAL)

SCHEMA(dimensions, SCHEMA_ROW, DIMENSION(DIAMETER, "diameter"), DIMENSION(LENGTH, "length"),
       DIMENSION(WIDTH, "width"), DIMENSION(DEPTH, "depth"), DIMENSION(HEIGHT, "height"),
       DIMENSION(RADIUS, "radius"), DIMENSION(ANGLE, "angle"),
       DIMENSION(COUNTERBORE_DIAMETER, "counterbore_diameter"),
       DIMENSION(COUNTERBORE_DEPTH, "counterbore_depth"),
       DIMENSION(COUNTERSINK_DIAMETER, "countersink_diameter"),
       DIMENSION(COUNTERSINK_ANGLE, "countersink_angle"), DIMENSION(TIP_ANGLE, "tip_angle"),
       DIMENSION(DRAFT, "draft"), DIMENSION(CORNER_RADIUS, "corner_radius"),
       DIMENSION(FLOOR_RADIUS, "floor_radius"), DIMENSION(NECK_WIDTH, "neck_width"),
       DIMENSION(PITCH, "pitch"), DIMENSION(DISTANCE, "distance"));

SCHEMA(diameter_step, SCHEMA_ROW, FIELD(diameter_step, diameter), FIELD(diameter_step, depth));

SCHEMA(feature, SCHEMA_ROW, FIELD(feature, id),
       FIELD(feature, kind, .choices = feature_kind_names, .stand_in = feature_kind_stand_in),
       FIELD(feature, through),
       FIELD(feature, profile, .choices = profile_names, .stand_in = profile_stand_in,
             .flags = FIELD_NULLABLE),
       FIELD_IDS(feature, faces), FIELD(feature, dimensions, .schema = &dimensions_schema),
       FIELD_ARRAY(feature, direction), FIELD_ARRAY(feature, centre), FIELD_IDS(feature, meets),
       FIELD(feature, of, .flags = FIELD_OPTIONAL),
       FIELD_LIST(feature, steps, step_count, .schema = &diameter_step_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD(feature, screw, .flags = FIELD_OPTIONAL),
       FIELD_EXACT(feature, kind, .key = "exact_kind", .choices = feature_kind_names,
                   .stand_in = feature_kind_stand_in),
       FIELD_EXACT(feature, profile, .key = "exact_profile", .choices = profile_names,
                   .stand_in = profile_stand_in));

SCHEMA(feature_pattern, SCHEMA_MAP, FIELD(feature_pattern, layout, .choices = layout_names),
       FIELD_IDS(feature_pattern, features), FIELD(feature_pattern, pitch, .flags = FIELD_OPTIONAL),
       FIELD(feature_pattern, diameter, .flags = FIELD_OPTIONAL),
       FIELD_LIST(feature_pattern, pitches, pitch_count, .flags = FIELD_OPTIONAL),
       FIELD(feature_pattern, step_angle, .flags = FIELD_OPTIONAL),
       FIELD(feature_pattern, missing, .flags = FIELD_OPTIONAL));

SCHEMA(part_form, SCHEMA_MAP, FIELD(part_form, kind, .choices = form_kind_names),
       FIELD(part_form, thickness, .flags = FIELD_OPTIONAL),
       FIELD_LIST(part_form, steps, step_count, .schema = &diameter_step_schema,
                  .flags = FIELD_OPTIONAL));

SCHEMA(subgraph, SCHEMA_ROW, FIELD(subgraph, convexity, .choices = convexity_names),
       FIELD_IDS(subgraph, faces));

const char *dimension_key(enum dimension dimension)
{
    assert(dimension < DIMENSION_COUNT);
    return dimensions_schema.fields[dimension].key;
}

static bool sizes_equal(double a, double b)
{
    return fabs(a - b) <= same_dimension * a;
}

bool features_equal(const struct feature *a, const struct feature *b)
{
    if (a->kind != b->kind || a->profile != b->profile || a->through != b->through)
        return false;

    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        if (!sizes_equal(a->dimensions.of[i], b->dimensions.of[i]))
            return false;

    // A feature that was stored without its steps is equal to one that has them.
    if (a->step_count == 0 || b->step_count == 0)
        return true;
    if (a->step_count != b->step_count)
        return false;
    for (size_t i = 0; i < a->step_count; i++)
        if (!sizes_equal(a->steps[i].diameter, b->steps[i].diameter) ||
            !sizes_equal(a->steps[i].depth, b->steps[i].depth))
            return false;
    return true;
}
