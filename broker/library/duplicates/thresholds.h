// The thresholds of the search for copies. They decide which pairs of parts are worth aligning.
// Whether a pair that is aligned is a copy is decided in common/shape.
#pragma once

// Two parts have one size if the ratio of their areas is this close to 1.
#define SAME_SIZE_AREA_MARGIN 1e-3

// Before two lookalikes are aligned, their descriptors have to be this alike, from 0 to 1. It is
// short of 1 because sampling leaves the histograms of copies a little apart. A lower value would
// align more pairs in vain, and a higher one could miss a copy.
#define PREFILTER_MIN_LIKENESS 0.96

// The weights of the histograms in that likeness, which add up to 1. Size has none, since a scaled
// copy has to pass.
#define PREFILTER_D2_WEIGHT 0.6
#define PREFILTER_FORMS_WEIGHT 0.4

// Of the parts that have one form, only one is used as a probe for each such step in the logarithm
// of their areas. It is a quarter of what still counts as one size.
#define PROBE_AREA_STEP 1e-4

// How many parts, beyond its exact copies, each shape search proposes as near copies of a part.
// Each one more may cost an alignment for every part of the library. For a single part, more can be
// afforded.
enum { NEAR_COPIES_PROPOSED = 4, NEAR_COPIES_PROPOSED_FOR_ONE = 12 };

// How far below --min-score a part may score in akin's shape search and still be aligned. That
// score also counts faces and edges, so a small change can lower it more than it lowers the score
// of `compare`. A greater allowance misses fewer near copies, and aligns more pairs.
#define NEAR_SHAPE_SCORE_ALLOWANCE 0.25

// What one round with the workers carries: about so many parts in a slice, or at most so many
// probes. Larger rounds are fewer, and keep the workers from searches for longer.
enum { PARTS_IN_A_SLICE = 16384, MOST_PROBES = 2048 };

// The listing of an index with up to this many members is made in under a millisecond, and is not
// worth a file.
enum { MOST_MEMBERS_LISTED_AFRESH = 2000 };
