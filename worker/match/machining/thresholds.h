// The tolerances of machining search. None has a unit.
#pragma once

// Weights are summed in single precision. Two values of mappings that differ by less than this may
// differ only by rounding.
static const float ROUNDING_MARGIN = 1e-4F;

// This is added to a bound on a score. It covers the score's rounding to six decimals, and that of
// single weights. The sizes of one design can score very close together, so it is no wider.
static const double BOUND_MARGIN = 2e-6;

// A swap that changes a mapping's value by no more than this is a move along a plateau.
static const float PLATEAU_TOLERANCE = 1e-5F;

// Two features of this weight or more count as equal. Their dimensions may then differ by about
// half a percent, if nothing else does.
static const float EQUAL_WEIGHT = 0.998F;

// Two features are approached along the same line where the cosine of the angle between their
// directions is above this, either way round. That is within about 1.8 degrees.
static const double SAME_APPROACH_COSINE = 0.9995;

// A blend is small up to this share of the part's width: 1 mm on an M6 nut, and 6 on a plate of 60.
static const double SMALL_BLEND_SHARE = 0.1;

// The most that a score loses because the two parts differ in their small blends.
static const double PART_BLENDING_LOSS = 0.015;
