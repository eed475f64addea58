// Picks out what of a product's shape is the part, and makes sound solids of it.
//
// A file may have solids, closed shells, and loose faces that close only once they are sewn. A
// shell may face inwards, and one that lies within another's material is a void in it:
//
//     .-------------.
//     |   .-----.   |      two shells, and one solid with a void
//     |   |  o  |   |      o is a third shell. It lies in no material, and so is a second solid.
//     |   '-----'   |
//     '-------------'
#pragma once

#include "worker/extract/occt/model.hpp"

struct Solid {
    TopoDS_Shape shape; // its outer shell faces outwards, and those of its voids inwards
    double volume = 0;  // mm³
};

struct PartShape {
    TopoDS_Compound shape = empty_compound(); // the solids, and then any faces that don't close
    std::vector<Solid> solids;
    bool all_closed = true;
    uint32_t lost_faces = 0; // those that sewing dropped
};

// Beside a solid, faces that don't close are left out, as the construction faces of annotated
// files have to be; but not those that the file declares as a solid's. Sewing makes new faces,
// which get the origins of the old ones.
PartShape find_part_shape(const TopoDS_Shape &shape, FaceOrigins &origins);

// The shape with solids made of its closed shells, and all its faces as they are. Where it has no
// such shell outside a solid, this is the shape itself.
TopoDS_Shape with_shells_closed(const TopoDS_Shape &shape);
