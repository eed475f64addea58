// Takes features out of a solid. OCCT's defeaturing removes their faces, and extends the faces
// around them until the solid is closed again:
//
//       ____      ____            ______________
//      |    |____|    |    ->    |              |
//      |______________|          |______________|
#pragma once

#include "worker/extract/occt/interop.hpp"

#include <TopoDS_Shape.hxx>

#include <vector>

using Faces = std::vector<TopoDS_Shape>;

// A node to remove, with its OCCT faces in the shape as it is now. It has none once it is gone.
struct Removal {
    const struct node *node;
    Faces faces;
};

// Lists the nodes so that each comes before those that it is built on.
std::vector<Removal> list_removals(struct arena *arena, const TopoDS_Shape &shape,
                                   const struct part &part, struct ids nodes);

// Removes faces from the shape, and brings the removals' faces up to date. If that fails it
// returns false, and changes nothing.
bool try_removing(TopoDS_Shape &shape, const Faces &faces, std::vector<Removal> &removals);

// The part's shape without the faces of those nodes of its history. It throws a Refusal, which
// names a node, where the solid can't be closed.
//
// All the nodes are removed at once if OCCT can. Else they are tried one by one, leaves first, in
// passes that go on while any succeeds: at worst O(n²) attempts for n nodes.
TopoDS_Shape remove_nodes(struct arena *arena, TopoDS_Shape shape, const struct part &part,
                          struct ids nodes);
