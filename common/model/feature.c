#include "common/model/feature.h"

#include <assert.h>
#include <math.h>

// The share of a dimension by which equal features may differ in it. It allows for the error of
// measuring, and still tells a hole of 6.6 mm from one of 6.61.
static const double same_dimension = 1e-3;

const char *const feature_kind_names[] = {"hole",    "passage", "pocket", "slot", "step", "groove",
                                          "chamfer", "fillet",  "boss",   "rib",  NULL};
const char *const profile_names[] = {"none",      "circular",    "triangular", "rectangular",
                                     "hexagonal", "round_ended", "two_sided",  "slanted",
                                     "other",     NULL};
static const char *const layout_names[] = {"scattered", "linear", "circular", "grid", NULL};

// The array of dimensions is encoded as one field for each, in the order of their enum.
#define DIMENSION(which, name)                                                                     \
    FIELD(dimensions, of[DIMENSION_##which], .key = (name), .flags = FIELD_OPTIONAL)

SCHEMA(dimensions, SCHEMA_ROW, DIMENSION(DIAMETER, "diameter"), DIMENSION(LENGTH, "length"),
       DIMENSION(WIDTH, "width"), DIMENSION(DEPTH, "depth"), DIMENSION(HEIGHT, "height"),
       DIMENSION(RADIUS, "radius"), DIMENSION(ANGLE, "angle"),
       DIMENSION(COUNTERBORE_DIAMETER, "counterbore_diameter"),
       DIMENSION(COUNTERBORE_DEPTH, "counterbore_depth"),
       DIMENSION(COUNTERSINK_DIAMETER, "countersink_diameter"),
       DIMENSION(COUNTERSINK_ANGLE, "countersink_angle"), DIMENSION(TIP_ANGLE, "tip_angle"));

SCHEMA(feature, SCHEMA_ROW, FIELD(feature, id), FIELD(feature, kind, .choices = feature_kind_names),
       FIELD(feature, through),
       FIELD(feature, profile, .choices = profile_names, .flags = FIELD_NULLABLE),
       FIELD_IDS(feature, faces), FIELD(feature, dimensions, .schema = &dimensions_schema),
       FIELD_ARRAY(feature, direction), FIELD_ARRAY(feature, centre), FIELD_IDS(feature, meets));

SCHEMA(feature_pattern, SCHEMA_MAP, FIELD(feature_pattern, layout, .choices = layout_names),
       FIELD_IDS(feature_pattern, features), FIELD(feature_pattern, pitch, .flags = FIELD_OPTIONAL),
       FIELD(feature_pattern, diameter, .flags = FIELD_OPTIONAL));

SCHEMA(subgraph, SCHEMA_ROW, FIELD(subgraph, convexity, .choices = convexity_names),
       FIELD_IDS(subgraph, faces));

const char *dimension_key(enum dimension dimension)
{
    assert(dimension < DIMENSION_COUNT);
    return dimensions_schema.fields[dimension].key;
}

bool features_equal(const struct feature *a, const struct feature *b)
{
    if (a->kind != b->kind || a->profile != b->profile || a->through != b->through)
        return false;

    for (size_t i = 0; i < DIMENSION_COUNT; i++)
        if (fabs(a->dimensions.of[i] - b->dimensions.of[i]) > same_dimension * a->dimensions.of[i])
            return false;
    return true;
}
