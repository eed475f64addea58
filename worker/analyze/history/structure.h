// A descriptor's histograms of structure, and the bins of its sharp graph, count faces and the
// edges between them. A level or a closed sub-part is never built as a solid, so these functions
// estimate its faces and edges from the part's own and from the patches.
#pragma once

#include "worker/analyze/history/defeaturing.h"

// Sets both from some faces, which are the part's own or estimates. descriptor_set_graph explains
// `wall`.
void describe_faces(const struct part *part, const struct face *faces, size_t count, double wall,
                    struct descriptor *descriptor);

// Sets the structure of the part as it is without the removed faces.
void set_level_structure(const struct defeaturing *defeaturing, struct descriptor *descriptor);

// Sets the structure of the solid that the removed faces make with their patches. `faces` lists
// them by ascending index. The solid of a depression is the material that was cut away.
void set_solid_structure(const struct defeaturing *defeaturing, struct ids faces,
                         bool is_depression, struct descriptor *descriptor);
