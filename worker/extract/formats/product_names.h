// Gives a file's products the names by which users refer to them.
#pragma once

#include "common/base/arena.h"

// Numbers the names that are NULL or empty, or that repeat: two products "Pin" become "Pin-1" and
// "Pin-2". A file's only product keeps its name, even if it has none.
void product_names_make_unique(struct arena *arena, const char **names, size_t count);
