// Takes features out of a solid. OCCT's defeaturing removes their faces, and extends the faces
// around them until the solid is closed again:
//
//       ____      ____            ______________
//      |    |____|    |    ->    |              |
//      |______________|          |______________|
#pragma once

#include "worker/extract/occt/interop.hpp"

#include <TopoDS_Shape.hxx>

// The part's shape without the faces of those nodes of its history. It throws a Refusal, which
// names a node, where the solid can't be closed.
//
// All the nodes are removed at once if OCCT can. Else they are tried one by one, leaves first, in
// passes that go on while any succeeds: at worst O(n²) attempts for n nodes.
TopoDS_Shape remove_nodes(struct arena *arena, TopoDS_Shape shape, const struct part &part,
                          struct ids nodes);
