#include "worker/extract/occt/edge.hpp"

#include "worker/extract/occt/thresholds.hpp"

#include <BRep_Tool.hxx>
#include <GCPnts_AbscissaPoint.hxx>
#include <Geom2d_Curve.hxx>

#include <algorithm>
#include <cassert>

namespace
{

// Where two faces are compared along their edge, as fractions of its parameter. The middle comes
// last, because the normals of the last sample are the ones that are kept.
constexpr double EDGE_FRACTIONS[] = {0.1, 0.9, 0.3, 0.7, 0.5};

// The steps along a curve at which a line or an arc has to fit it. More would see smaller bumps.
constexpr int FIT_STEPS = 16;

// An edge as it runs on the surface of one of its faces.
class EdgeOnFace
{
  public:
    EdgeOnFace(const TopoDS_Edge &edge, const FaceGeometry &of) : face(of)
    {
        // On a true plane OCCT may have to compute the path, and the normal does not need it.
        if (face.adaptor.GetType() != GeomAbs_Plane)
            path = BRep_Tool::CurveOnSurface(edge, face.face, first, last);
    }

    // The face's outward normal, a fraction of the way along the edge.
    std::optional<gp_Vec> normal(double fraction) const
    {
        if (face.surface.type == FACE_PLANE)
            return gp_Vec(to_xyz(face.surface.axis));
        if (path.IsNull())
            return std::nullopt;
        return face.normal(uv_at(fraction));
    }

    // The larger of the face's two principal curvatures there, without its sign.
    std::optional<double> sharpest_curvature(double fraction) const
    {
        if (path.IsNull())
            return std::nullopt;
        const auto curvatures = face.principal_curvatures(uv_at(fraction));
        if (!curvatures)
            return std::nullopt;
        const auto [least, greatest] = *curvatures;
        return std::max(std::abs(least), std::abs(greatest));
    }

  private:
    gp_Pnt2d uv_at(double fraction) const
    {
        return path->Value(interpolate(first, last, fraction));
    }

    const FaceGeometry &face;
    Handle(Geom2d_Curve) path; // in the surface's parameters; may be null
    double first = 0;
    double last = 0;
};

// The direction of the curve's own parameter, which is against a reversed edge.
gp_Vec tangent_at(const BRepAdaptor_Curve &curve, double fraction)
{
    gp_Pnt point;
    gp_Vec tangent;
    curve.D1(interpolate(curve.FirstParameter(), curve.LastParameter(), fraction), point, tangent);
    return tangent;
}

// Whether the curve is an ellipse that is clearly no circle.
bool is_true_ellipse(const BRepAdaptor_Curve &curve)
{
    return curve.GetType() == GeomAbs_Ellipse &&
           curve.Ellipse().MajorRadius() - curve.Ellipse().MinorRadius() > FIT_MARGIN;
}

// Finds the type of a measured edge from points along it.
void fit_curve(const BRepAdaptor_Curve &curve, EdgeCurve &measured)
{
    const std::vector<struct vec> points = sample_curve(curve, FIT_STEPS);
    double radius;
    measured.type = curve_fit(points.data(), points.size(), &measured.centre, &radius);

    const GeomAbs_CurveType declared = curve.GetType();
    const bool is_spline = declared == GeomAbs_BezierCurve || declared == GeomAbs_BSplineCurve;
    if (measured.type == CURVE_ARC)
        measured.turns = measured.length / (2 * M_PI * radius);
    else if (measured.type == CURVE_SPLINE && !is_spline)
        measured.type = CURVE_OTHER;
}

// Whether an arc and the others about its centre add up to a whole turn. Either of two centres may
// be off by the margin of a fit.
bool is_part_of_circle(const EdgeCurve &arc, const std::vector<EdgeCurve> &curves)
{
    double turns = 0;
    for (const EdgeCurve &other : curves)
        if (vec_distance(other.centre, arc.centre) <= 2 * FIT_MARGIN)
            turns += other.turns;
    return turns >= WHOLE_TURN;
}

} // namespace

void measure_convexity(const TopoDS_Edge &edge, const FaceGeometry &first,
                       const FaceGeometry &second, struct brep_edge &measured)
{
    const BRepAdaptor_Curve curve(edge);
    const EdgeOnFace on_first(edge, first);
    const EdgeOnFace on_second(edge, second);
    const bool reversed = edge.Orientation() == TopAbs_REVERSED;

    bool convex = false;
    bool concave = false;
    for (double fraction : EDGE_FRACTIONS) {
        const gp_Vec tangent = tangent_at(curve, fraction);
        const std::optional<gp_Vec> first_normal = on_first.normal(fraction);
        const std::optional<gp_Vec> second_normal = on_second.normal(fraction);
        if (!first_normal || !second_normal)
            continue;
        measured.normals[0] = to_vec(first_normal->XYZ());
        measured.normals[1] = to_vec(second_normal->XYZ());

        // The cross product is as long as the sine of the angle between the normals. Seen from
        // outside a face lies to the left of its edges, so at a convex edge the product points the
        // way that the edge runs.
        const gp_Vec cross = first_normal->Crossed(*second_normal);
        const bool is_sharp = cross.Magnitude() > TANGENT_ANGLE;
        const bool along_curve = cross.Dot(tangent) > 0;
        const bool along_edge = reversed ? !along_curve : along_curve;
        if (is_sharp && along_edge)
            convex = true;
        else if (is_sharp)
            concave = true;
    }

    if (convex && concave)
        measured.convexity = CONVEXITY_MIXED;
    else if (convex)
        measured.convexity = CONVEX;
    else if (concave)
        measured.convexity = CONCAVE;
    else
        measured.convexity = TRANSITORY;
}

bool continues_across(const TopoDS_Edge &edge, const FaceGeometry &first,
                      const FaceGeometry &second)
{
    assert(!first.is_analytic_in_file() && !second.is_analytic_in_file());
    struct brep_edge measured = {};
    measure_convexity(edge, first, second, measured);
    if (measured.convexity != TRANSITORY)
        return false;

    // A spline that runs out to a sliver wavers, so it is enough that the two agree somewhere.
    const EdgeOnFace on_first(edge, first);
    const EdgeOnFace on_second(edge, second);
    for (double fraction : EDGE_FRACTIONS) {
        const std::optional<double> a = on_first.sharpest_curvature(fraction);
        const std::optional<double> b = on_second.sharpest_curvature(fraction);
        if (a && b && std::abs(*a - *b) <= SAME_CURVATURE * *a)
            return true;
    }
    return false;
}

EdgeCurve measure_curve(const TopoDS_Edge &edge)
{
    BRepAdaptor_Curve curve(edge);
    EdgeCurve measured;
    measured.length = GCPnts_AbscissaPoint::Length(curve, LENGTH_ERROR);

    if (curve.GetType() == GeomAbs_Line) {
        measured.type = CURVE_LINE;
    } else if (curve.GetType() == GeomAbs_Circle) {
        measured.type = CURVE_ARC;
        measured.turns = measured.length / curve.Circle().Length();
        measured.centre = to_vec(curve.Circle().Location().XYZ());
    } else if (is_true_ellipse(curve)) {
        measured.type = CURVE_ELLIPSE;
    } else {
        fit_curve(curve, measured);
    }
    return measured;
}

enum curve_type common_curve_type(const std::vector<EdgeCurve> &curves)
{
    std::optional<enum curve_type> common;
    for (const EdgeCurve &curve : curves) {
        enum curve_type type = curve.type;
        if (type == CURVE_ARC && is_part_of_circle(curve, curves))
            type = CURVE_CIRCLE;

        if (common && *common != type)
            return CURVE_MIXED;
        common = type;
    }
    return common.value_or(CURVE_OTHER);
}

std::vector<struct vec> sample_curve(const BRepAdaptor_Curve &curve, int steps)
{
    assert(steps > 0);
    const double first = curve.FirstParameter();
    const double range = curve.LastParameter() - first;
    std::vector<struct vec> points;
    for (int i = 0; i <= steps; i++)
        points.push_back(to_vec(curve.Value(first + range * i / steps).XYZ()));
    return points;
}
