// The geometry of one OCCT face: the surface that it lies on, which way that curves, and its area.
//
// Exporters write one surface in different ways; some write even a cylinder as a spline. So a face
// is described by the analytic surface (plane, cylinder, cone, sphere or torus) that fits it,
// wherever one does, whatever the file calls it.
#pragma once

#include "worker/extract/occt/interop.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <TopoDS_Face.hxx>
#include <gp_Pnt.hxx>
#include <gp_Pnt2d.hxx>
#include <gp_Vec.hxx>

#include <array>
#include <optional>

// The value that lies a fraction of the way from one end of a range to the other.
inline double interpolate(double first, double last, double fraction)
{
    return first * (1 - fraction) + last * fraction;
}

struct AreaAndCentre {
    double area;
    struct vec centre;
};

// A point on a face is given by the two parameters of its surface, as `uv`.
struct FaceGeometry {
    explicit FaceGeometry(const TopoDS_Face &of);

    // The parameters at those fractions of their ranges. The ranges make a rectangle around the
    // face's outline, so the point is on its surface but may be off the face itself.
    gp_Pnt2d uv_at(double u_fraction, double v_fraction) const;
    gp_Pnt point(const gp_Pnt2d &uv) const;
    // The outward unit normal, where the surface has one.
    std::optional<gp_Vec> normal(const gp_Pnt2d &uv) const;
    // The least and the greatest curvature, per millimetre, where they are defined.
    std::optional<std::array<double, 2>> principal_curvatures(const gp_Pnt2d &uv) const;

    // Whether the file itself has it as a plane, cylinder, cone, sphere or torus.
    bool is_analytic_in_file() const;
    // Integrates over the face, which is slow for a spline.
    AreaAndCentre measure() const;

    TopoDS_Face face;
    BRepAdaptor_Surface adaptor; // the surface as the file has it
    struct surface surface = {}; // the surface as akin sees it
};
