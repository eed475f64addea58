// Measures the size of a part that is a mesh.
#pragma once

#include "worker/analyze/brep.h"

// Sets the part's size and axes, once the tables have their faces and edges. The mesh falls short
// of a round face, so the box is widened to the surfaces that were recovered. In an open mesh a
// face may end without an edge, and that is left out.
void mesh_measure_size(struct brep *brep, bool is_closed);
