// Reads the value that a filter compares a measure with, such as 6,6 or 10 cm or 1/2".
#pragma once

#include "common/filter/filter_tree.h"

// Sets the number of a test, in its field's own unit, from its text. It gives NULL, or else what is
// wrong with the text.
const char *measure_prepare(struct arena *arena, struct filter *test);
