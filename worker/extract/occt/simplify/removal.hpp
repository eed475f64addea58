// A solid on its way to being simplified, and the ways to take faces out of it. In each of them,
// the faces around the removed ones close the solid again:
//
//       ____      ____            ______________
//      |    |____|    |    ->    |              |
//      |______________|          |______________|
#pragma once

#include "worker/extract/occt/interop.hpp"
#include "worker/extract/occt/topology.hpp"

#include <TopTools_MapOfShape.hxx>

#include <functional>
#include <vector>

using Faces = std::vector<TopoDS_Shape>;

TopTools_MapOfShape as_set(const Faces &faces);

// A node to remove, with its OCCT faces in the shape as it is now. It has none once it is gone.
struct Removal {
    const struct node *node;
    Faces faces;
};

struct Simplification {
    TopoDS_Shape shape;
    std::vector<Removal> removals; // each before those that it is built on

    // The faces of all the removals.
    Faces unwanted() const;
    // Goes on to a changed shape. `become` tells what a face of the old shape is in the new one.
    void advance(const TopoDS_Shape &changed,
                 const std::function<Faces(const TopoDS_Shape &)> &become);
};

// Starts to remove some nodes of its history from a part's shape.
Simplification start_simplification(struct arena *arena, const TopoDS_Shape &shape,
                                    const struct part &part, struct ids nodes);

// Parts some faces into the groups that touch each other, if only at a vertex.
std::vector<Faces> touching_groups(const Faces &faces);

// close_loops.cpp. Removes all the unwanted faces that lie within other faces.
void close_loops(Simplification &state);

// These two remove some faces. If that fails they return false, and leave the state as it was.

// grow_hosts.cpp. It is quick, but grows only analytic faces.
bool remove_by_growing(Simplification &state, const Faces &faces);
// defeature.cpp. It is slow, and may hang or crash.
bool remove_by_defeaturing(Simplification &state, const Faces &faces);
