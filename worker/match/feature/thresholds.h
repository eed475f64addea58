// The tolerances of feature search. None has a unit: each is a weight, a score or a ratio.
#pragma once

// Bounds are summed in single precision, so they may come out a little below the scores that they
// bound. Nothing is given up unless it falls short by more than this, on a score from 0 to 1.
static const double BOUND_MARGIN = 1e-4;

// Faces are folded into one where their areas and their perimeters differ by no more than this
// share. That moves a weight by well under BOUND_MARGIN, so bounds on a folded graph still hold.
static const float FOLD_TOLERANCE = 1e-5F;

// The least weight of every pair in a copy. These are tried in turn, so that the best kind of copy
// is the one found.
static const float COPY_WEIGHTS[] = {
    0.9999997F, // the same numbers, but for the rounding of a float
    0.9995F,    // the same part, rotated
    0.99F,      // the same part, from another exporter
};

// Two scales count as one where the smaller is at least this share of the larger, so that equal
// faces do not use up the few scales that are tried.
static const double SAME_SCALE = 0.999;

// The share of a hit's score that another place in the same part has to reach to be listed.
static const double PLACE_SCORE_SHARE = 0.99;
