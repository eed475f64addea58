// Questions about one face or one edge.
#pragma once

#include "worker/extract/occt/model.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>

#include <optional>

struct Surface {
    explicit Surface(const TopoDS_Face &of);
    // The outward normal, where it has one.
    std::optional<gp_Vec> normal(const gp_Pnt2d &at) const;
    gp_Pnt2d between(double s, double t) const;
    bool is_written_as_spline() const;
    // Its area and centre.
    double measure(struct vec &centre) const;

    TopoDS_Face face;
    BRepAdaptor_Surface adaptor;
    struct surface form {
    }; // plain wherever it can be, whatever the file calls it
};

// Fills the convexity and the normals. The edge is oriented as in the first face.
void measure_bend(const TopoDS_Edge &edge, const Surface &first, const Surface &second,
                  struct brep_edge &measured);

// Whether two splines run into each other across the edge, and bend as sharply on both sides.
bool bend_alike(const TopoDS_Edge &edge, const Surface &first, const Surface &second);

struct Curve {
    enum curve_type type; // an arc even where it closes: only all of a face's edges can tell
    double length, turns;
    struct vec centre;
};

Curve curve_of(const TopoDS_Edge &edge);
// Of all the edges between two faces.
enum curve_type common_curve(const std::vector<Curve> &curves);

// box.cpp. The box that the main directions of the faces suggest, largest side first.
void measure_box(const std::vector<Surface> &surfaces, const std::vector<size_t> &place,
                 struct brep &brep);

// mesh.cpp
void triangulate(const TopoDS_Shape &shape, double area);
// Along the edge as it is oriented.
void trace_edge(struct arena *arena, const TopoDS_Edge &edge, const TopoDS_Face &face,
                struct brep_edge &traced);
// `place` gives each surface's face in the tables, which have their edges already.
void copy_triangles(struct arena *arena, const std::vector<Surface> &surfaces,
                    const std::vector<size_t> &place, struct brep &brep);
