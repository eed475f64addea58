// Writes a mesh as glTF 2.0, for the page and for `export`.
#pragma once

#include "common/geometry/mesh.h"

// Binary glTF, in metres and with Y up as it asks. Each point has its face's id as _FACE.
struct bytes mesh_as_gltf(struct arena *arena, const struct mesh *mesh);
