// Describes an OCCT shape in plain tables, so that nothing after this needs OCCT.
//
// The part gets its MDAAM (Ding and others, 2021): each face with its type, measures and
// neighbours. The struct brep gets the surfaces, edges and triangles that the analysis works on.
//
// Exporters split surfaces differently: one writes a hole as one face, and another as two halves.
// Here each OCCT face is therefore only a *piece*, and adjacent pieces of one surface are merged
// into one *face* of the part. The edges between them, and seams, count for nothing.
#pragma once

#include "worker/extract/occt/face.hpp"
#include "worker/extract/occt/model.hpp"

#include <TopoDS_Edge.hxx>

#include <vector>

// Fills the tables, and their part's faces, area and size. Both start zeroed, but for
// `brep.part`. The shape is meshed in place.
void describe_shape(struct arena *arena, const TopoDS_Shape &shape, const StepIds &step_ids,
                    struct brep &brep);

// The rest is shared by its steps.

struct Piece {
    explicit Piece(const TopoDS_Face &of) : geometry(of)
    {
    }
    FaceGeometry geometry;
    uint32_t face_index = 0; // of its face, in both the part and the tables
};

// mesh.cpp. Meshes a shape in place, as finely as suits a part of that area.
void triangulate(const TopoDS_Shape &shape, double area);
// mesh.cpp. Fills an edge's points, in the direction in which it is oriented. They are those of the
// face's mesh, where it has one.
void trace_edge(struct arena *arena, const TopoDS_Edge &edge, const TopoDS_Face &face,
                struct brep_edge &traced);
// mesh.cpp. Fills the faces' triangles and the mesh to draw, once the tables have their edges.
void copy_mesh(struct arena *arena, const std::vector<Piece> &pieces, struct brep &brep);

// box.cpp. Fills the part's size and axes, once the faces have their triangles.
void measure_box(const std::vector<Piece> &pieces, struct brep &brep);
