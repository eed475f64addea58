#include "common/model/face.h"

#include <stdlib.h>
#include <string.h>

// The last of ISO 286's tolerance grades.
enum { COARSEST_GRADE = 18 };

const char *const face_type_names[] = {"plane", "cylinder", "cone",  "sphere",
                                       "torus", "spline",   "other", NULL};
const char *const convexity_names[] = {"convex", "concave", "transitory", "mixed", NULL};
const char *const curve_type_names[] = {"line",   "arc",   "circle", "ellipse",
                                        "spline", "other", "mixed",  NULL};
const char *const tolerance_kind_names[] = {
    "straightness",    "flatness", "circularity",      "cylindricity", "line_profile",
    "surface_profile", "position", "perpendicularity", "parallelism",  "angularity",
    "concentricity",   "symmetry", "circular_runout",  "total_runout", NULL};

SCHEMA(tolerance, SCHEMA_ROW, FIELD(tolerance, kind, .choices = tolerance_kind_names),
       FIELD(tolerance, value), FIELD(tolerance, step_id, .flags = FIELD_OPTIONAL));

SCHEMA(neighbour, SCHEMA_ROW, FIELD(neighbour, face),
       FIELD(neighbour, convexity, .choices = convexity_names),
       FIELD(neighbour, curve, .choices = curve_type_names), FIELD(neighbour, length),
       FIELD(neighbour, angle, .flags = FIELD_OPTIONAL),
       FIELD(neighbour, surrounded, .flags = FIELD_INTERNAL),
       FIELD(neighbour, blend, .flags = FIELD_OPTIONAL),
       FIELD(neighbour, blend_size, .flags = FIELD_INTERNAL));

SCHEMA(extent, SCHEMA_ROW, FIELD(extent, length), FIELD_ARRAY(extent, closed),
       FIELD_ARRAY(extent, beyond));

// A row ends after its last value, so those that planes lack come last.
SCHEMA(face_geometry, SCHEMA_ROW,
       FIELD_ARRAY(face_geometry, extents, .schema = &extent_schema, .flags = FIELD_INTERNAL),
       FIELD_ARRAY(face_geometry, normal, .flags = FIELD_OPTIONAL),
       FIELD_LIST(face_geometry, across_blends, across_blend_count, .schema = &neighbour_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD(face_geometry, radius, .flags = FIELD_OPTIONAL),
       FIELD_ARRAY(face_geometry, axis, .flags = FIELD_OPTIONAL),
       FIELD_ARRAY(face_geometry, axis_point, .flags = FIELD_OPTIONAL),
       FIELD(face_geometry, gap, .flags = FIELD_INTERNAL),
       FIELD_ARRAY(face_geometry, facing, .flags = FIELD_INTERNAL),
       FIELD(face_geometry, half_angle, .flags = FIELD_OPTIONAL),
       FIELD(face_geometry, tube_radius, .flags = FIELD_OPTIONAL),
       FIELD(face_geometry, flatness, .flags = FIELD_INTERNAL),
       FIELD_ARRAY(face_geometry, travel, .flags = FIELD_INTERNAL));

SCHEMA(face, SCHEMA_ROW, FIELD(face, id), FIELD_LIST(face, members, member_count),
       FIELD_LIST(face, step_ids, step_id_count), FIELD(face, type, .choices = face_type_names),
       FIELD(face, convexity, .choices = convexity_names), FIELD(face, area),
       FIELD(face, perimeter),
       FIELD_LIST(face, neighbours, neighbour_count, .schema = &neighbour_schema),
       FIELD(face, roughness, .flags = FIELD_NULLABLE), FIELD(face, fit),
       FIELD_LIST(face, tolerances, tolerance_count, .schema = &tolerance_schema),
       FIELD_ARRAY(face, centre),
       FIELD(face, geometry, .schema = &face_geometry_schema, .flags = FIELD_INLINE));

const struct face *faces_find(const struct face *faces, size_t count, uint32_t id)
{
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (faces[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && faces[low].id == id ? &faces[low] : NULL;
}

int fit_grade(const char *fit)
{
    const char *digits = fit ? strpbrk(fit, "0123456789") : NULL;
    if (!digits)
        return -1;

    // IT01 is finer than IT0. Grades are compared by their ratio, so it can't be below 0 here.
    if (digits[0] == '0')
        return 0;

    long grade = strtol(digits, NULL, 10);
    return grade > COARSEST_GRADE ? COARSEST_GRADE : (int)grade;
}
