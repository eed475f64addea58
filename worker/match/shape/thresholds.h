// The tolerances of shape and sub-part search.
#pragma once

// Bounds are kept in single precision and scores are rounded, so this much of a score from 0 to 1
// is added to every bound.
static const float BUNDLE_MARGIN = 1e-5F;
