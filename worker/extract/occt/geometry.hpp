// Questions about one face or one edge. Every geometric tolerance of the extractor is in
// geometry.cpp.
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

    // A plane's normal, or the axis of a surface that has one.
    std::optional<gp_Ax1> axis() const;

    TopoDS_Face face;
    BRepAdaptor_Surface adaptor;
    enum face_type type;
    enum convexity convexity;
    double area;
};

// Whether two faces that touch lie on one surface.
bool same_surface(const Surface &a, const Surface &b);

// The edge is oriented as in the first face.
enum convexity edge_convexity(const TopoDS_Edge &edge, const Surface &first, const Surface &second);

struct Curve {
    enum curve_type type; // an arc even where it closes: only all of a face's edges can tell
    double length, turns;
    gp_Pnt centre;
};

Curve curve_of(const TopoDS_Edge &edge);

// Of all the edges between two faces.
enum curve_type common_curve(const std::vector<Curve> &curves);

// The box that the main directions of the faces suggest, largest side first.
void measure_box(const TopoDS_Shape &shape, const std::vector<Surface> &surfaces, double size[3]);
