// Names the product of a STEP file that the extractor has written. The extractor knows a file only
// by its content, and OCCT calls every product after itself.
#pragma once

#include "common/base/text.h"

// A copy of the text in which each product has this name, and after the first a number too.
struct bytes step_with_name(struct arena *arena, struct bytes step, const char *name);
