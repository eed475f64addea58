// The tolerances and shares by which a history is built and described.
#pragma once

// The share of the area outside recognised features, up to which an unnamed group of faces becomes
// a node. With more, pieces of the main body would be taken for details.
#define LARGEST_UNNAMED_SHARE 0.1

// The step to which the logarithm of a node's area is rounded for its rank, so areas that agree to
// about 0.01% rank alike. Then rounding errors do not order equal features.
#define RANK_STEP 1e-4

// Square millimetres that are added to a node's area, so that one without faces has a finite rank.
#define RANK_AREA_FLOOR 1e-9

// The cosine by which a removed triangle has to face the same way as a surface, to be projected
// onto it. It leaves out walls that are upright or within about 6 degrees of it.
#define FACES_HOST_COSINE 0.1

// The share by which the volume of a level's bounding box may differ from the whole part's. It is
// the limit of Li's thesis.
#define MOST_BOX_CHANGE 0.25

// The share of the part's area, up to which a feature is a detail that the bare levels leave out.
// More would strip features that make the part what it is, and less would leave clutter.
#define LARGEST_DETAIL_SHARE 0.15

// The relative difference up to which two sub-parts have the same fingerprint. It allows for the
// rounding errors between copies of one feature.
#define SAME_FINGERPRINT 1e-6

// The sine (about 10 degrees) of the half angle up to which a hole's cone is its tapered wall, and
// no countersink.
#define TAPER_MAX_SINE 0.18
