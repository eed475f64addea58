// The geometry of one OCCT edge: the curve that it follows, and how its two faces meet there.
#pragma once

#include "worker/extract/occt/face.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <TopoDS_Edge.hxx>

#include <vector>

// Fills the convexity and the normals of `measured`. The edge is oriented as in the first face.
// Seen along the edge, with the material hatched:
//
//         convex          concave          transitory
//       ______            ///|
//       //////|           ///|______       ______.______
//       //////|           //////////       /////////////
//
// An edge that is convex in one place and concave in another is mixed.
void measure_convexity(const TopoDS_Edge &edge, const FaceGeometry &first,
                       const FaceGeometry &second, struct brep_edge &measured);

// Whether two faces are tangent along the edge and about equally curved on both sides of it, as two
// pieces of one spline surface are. Neither may be analytic in the file.
bool continues_across(const TopoDS_Edge &edge, const FaceGeometry &first,
                      const FaceGeometry &second);

struct EdgeCurve {
    // An arc even where it closes. Only all the edges between two faces can tell a circle.
    enum curve_type type = CURVE_OTHER;
    double length = 0;
    double turns = 0;       // of an arc: its share of a whole circle
    struct vec centre = {}; // of an arc
};

// Measures an edge. One that follows a line or an arc gets that type, whatever the file calls it.
EdgeCurve measure_curve(const TopoDS_Edge &edge);

// The type that all the edges between two faces have, or CURVE_MIXED. Arcs about one centre that
// add up to a whole turn are a circle, however the exporter split it. O(n²).
enum curve_type common_curve_type(const std::vector<EdgeCurve> &curves);

// Points at equal steps of a curve's parameter, with both its ends.
std::vector<struct vec> sample_curve(const BRepAdaptor_Curve &curve, int steps);
