// Hands what recognition has found in the sorted copy of a part to the part itself.
#pragma once

#include "worker/analyze/features/face_order.h"
#include "worker/analyze/features/recognition.h"

// Fills in the original part's form, features, alternatives, patterns and unnamed hollows, by its
// own face ids.
void list_results(const struct recognition *recognition, const struct sorted_brep *sorted,
                  const struct brep *original);
