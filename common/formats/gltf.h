// Writes a mesh as binary glTF 2.0, for the page and for `export`.
#pragma once

#include "common/geometry/mesh.h"

// The bytes of a .glb file with the mesh's triangles and its edges. It shows in metres and with Y
// up, as glTF asks. Each point has the id of its face as the attribute _FACE.
struct bytes mesh_as_gltf(struct arena *arena, const struct mesh *mesh);
