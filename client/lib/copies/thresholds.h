// The thresholds of the search for copies. They decide which pairs of parts are worth aligning.
// Whether a pair that is aligned is a copy is decided in common/shape.
#pragma once

// Two parts have one size if the ratio of their areas is this close to 1.
#define SAME_SIZE_AREA_MARGIN 1e-3

// Before two records are fetched, the descriptors in the catalog have to be this alike, from 0 to
// 1. It is short of 1 because sampling leaves the histograms of copies a little apart. A lower
// value would align more pairs in vain, and a higher one could miss a copy.
#define PREFILTER_MIN_LIKENESS 0.96

// The weights of the histograms in that likeness, which add up to 1. Size has none, since a scaled
// copy has to pass.
#define PREFILTER_D2_WEIGHT 0.6
#define PREFILTER_FORMS_WEIGHT 0.4

// How many of the parts that have about its area and volume are aligned with a mesh.
enum { MOST_EXPORTS_ALIGNED = 16 };

// How many parts, beyond its exact copies, each shape search proposes as near copies of a part.
// Each one more may cost an alignment for every part of the library.
enum { NEAR_COPIES_PROPOSED = 4 };

// How far below --min-score a part may score in akin's shape search and still be aligned. That
// score also counts faces and edges, so a small change can lower it more than it lowers the score
// of `compare`. A greater allowance misses fewer near copies, and aligns more pairs.
#define NEAR_SHAPE_SCORE_ALLOWANCE 0.25
