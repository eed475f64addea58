// Tells whether a mesh is an export of a solid, or two meshes are exports of one solid.
//
// Most faces that were recovered from the mesh are the same as the solid's. The rest differ where
// the recovery is unsure: a mesh does not show where one free-form face ends and the next begins,
// and a small or coarse face may come out in pieces. The parts are one if that explains all that is
// left.
#pragma once

#include "common/shape/pose.h"

// The factors by which a wrong unit scales a part. The first is 1.
enum { UNIT_RATIO_COUNT = 13 };
extern const double unit_ratios[UNIT_RATIO_COUNT];

// The shares by which the area and the volume of an export differ at most from its solid's. That
// takes a coarse mesh of free-form faces, since the measures of all others are corrected.
#define EXPORT_AREA_MARGIN 0.015
#define EXPORT_VOLUME_MARGIN 0.03

// The ratio of units that turns the first area into about the second, or 0.
double unit_ratio_of_areas(double a, double b);

// What an export has in common with its solid, however it is divided into faces.
struct export_measures {
    double area;            // mm²
    double volume;          // mm³
    double size[3];         // mm, largest first
    double free_form_share; // of the area
};

struct export_measures export_measures_of(const struct part *part);

// Whether they agree once A is scaled, as far as meshes allow.
bool export_measures_agree(const struct export_measures *a, const struct export_measures *b,
                           double scale);

// Whether the faces that have no counterpart in the pose are all explained. The lists mark those
// that have one. It costs the product of the two numbers of faces that are left.
bool export_explains_rest(struct arena *arena, const struct overlay *overlay,
                          const struct pose *pose, const bool *a_paired, const bool *b_paired);
