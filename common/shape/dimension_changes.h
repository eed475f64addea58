// Says how two revisions differ as a change note would: "length 80 against 92", "counterbore 6.35
// against 6.3 deep", "hole moved by 0.5". A's value always comes first.
#pragma once

#include "common/shape/alignment.h"
#include "common/shape/pose.h"

// Fills the differences of a comparison whose faces have been paired in this pose. Two features are
// one if their faces are paired. Those that are left are paired where they are equal, as moved
// ones.
void dimension_changes_list(struct arena *arena, const struct overlay *overlay,
                            const struct pose *pose, struct comparison *comparison);
