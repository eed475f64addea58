// What the readers of solids and of meshes share in making the mesh to draw.
#pragma once

#include "worker/analyze/brep.h"

// Appends a point in single precision.
void drawing_append_point(struct buffer *floats, struct vec point);

// Sets the lines of the mesh to draw, from the edges of the tables.
void drawing_set_lines(struct arena *arena, struct brep *brep);
