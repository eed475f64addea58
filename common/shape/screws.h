// The common metric and unified screws, and the holes that are drilled for them.
#pragma once

#include "common/geometry/vec.h"

// Diameters in millimetres.
struct screw {
    const char *name; // "M6", "#10" or "1/4"
    double minor;     // of the coarse thread in a nut, which some models give a tapped hole
    double tap_drill; // for the coarse thread
    double nominal;
    double clearances[3]; // close, normal and loose
};

enum screw_hole {
    SCREW_HOLE_TAP_DRILL,
    SCREW_HOLE_NOMINAL, // how most models draw a tapped hole
    SCREW_HOLE_CLEARANCE,
};

struct screw_reading {
    const struct screw *screw;
    enum screw_hole hole;
};

enum { MOST_SCREW_READINGS = 4 };

// Lists the screws that a hole of this diameter could be for, the likeliest first, and gives their
// number. There may be several: Ø3.3 is the tap drill of M4, and a clearance for M3.
size_t screws_for_hole(double diameter, struct screw_reading readings[MOST_SCREW_READINGS]);

// The diameters of the holes that take the same screw as this one, from the tapped hole to the
// loosest clearance. For a hole that suggests no screw it is a range of like proportions.
struct span screws_mating_diameters(double diameter);
