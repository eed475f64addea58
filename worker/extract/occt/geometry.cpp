#include "worker/extract/occt/geometry.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepGProp.hxx>
#include <BRepLProp_SLProps.hxx>
#include <BRep_Tool.hxx>
#include <GCPnts_AbscissaPoint.hxx>
#include <GProp_GProps.hxx>
#include <Geom2d_Curve.hxx>
#include <Geom_Conic.hxx>
#include <Geom_Line.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

namespace
{

const double flat_curvature = 1e-6; // per millimetre
const double integration_error = 1e-6;
const double whole_turn = 0.9999;

// Negative where the surface bends away from its outward normal. A torus goes by its tube.
double bend_at(const Surface &surface, const gp_Pnt2d &at)
{
    std::optional<gp_Vec> normal = surface.normal(at);
    if (!normal)
        return 0;
    gp_Pnt point;
    gp_Vec du, dv, duu, dvv, duv;
    surface.adaptor.D2(at.X(), at.Y(), point, du, dv, duu, dvv, duv);
    if (surface.form.type == FACE_TORUS)
        return dvv.Dot(*normal) / dv.SquareMagnitude();
    return (duu.Dot(*normal) * dv.SquareMagnitude() - 2 * duv.Dot(*normal) * du.Dot(dv) +
            dvv.Dot(*normal) * du.SquareMagnitude()) /
           du.Crossed(dv).SquareMagnitude();
}

enum convexity face_convexity(const Surface &surface)
{
    bool convex = false, concave = false;
    for (double s : {0.2, 0.5, 0.8})
        for (double t : {0.2, 0.5, 0.8}) {
            double bend = bend_at(surface, surface.between(s, t));
            convex |= bend < -flat_curvature;
            concave |= bend > flat_curvature;
        }
    return convex == concave ? TRANSITORY : convex ? CONVEX : CONCAVE;
}

struct surface form_of(const Surface &surface)
{
    const BRepAdaptor_Surface &adaptor = surface.adaptor;
    gp_Pnt2d middle = surface.between(0.5, 0.5);
    struct vec inside = plain(adaptor.Value(middle.X(), middle.Y()).XYZ());
    auto about = [](enum face_type type, const gp_Ax3 &place, double radius = 0, double tube = 0) {
        struct surface form = {type,
                               TRANSITORY,
                               plain(place.Location().XYZ()),
                               plain(place.Direction().XYZ()),
                               radius,
                               tube,
                               0,
                               0};
        return form;
    };
    struct surface form = about(FACE_OTHER, {});
    switch (adaptor.GetType()) {
    case GeomAbs_Plane:
        form = {
            FACE_PLANE, TRANSITORY, inside, plain(surface.normal(middle).value_or(gp::DZ()).XYZ()),
            0,          0,          0,      0};
        break;
    case GeomAbs_Cylinder:
        form = about(FACE_CYLINDER, adaptor.Cylinder().Position(), adaptor.Cylinder().Radius());
        // Near the face, where a slight tilt of the axis moves it least.
        form.origin = vec_sub(inside, surface_radial(&form, inside));
        break;
    case GeomAbs_Cone:
        form = about(FACE_CONE, adaptor.Cone().Position());
        form.origin = plain(adaptor.Cone().Apex().XYZ());
        form.axis =
            vec_scale(form.axis, vec_dot(vec_sub(inside, form.origin), form.axis) < 0 ? -1 : 1);
        form.half_angle = std::abs(adaptor.Cone().SemiAngle());
        break;
    case GeomAbs_Sphere:
        return about(FACE_SPHERE, adaptor.Sphere().Position(), adaptor.Sphere().Radius());
    case GeomAbs_Torus:
        return about(FACE_TORUS, adaptor.Torus().Position(), adaptor.Torus().MajorRadius(),
                     adaptor.Torus().MinorRadius());
    case GeomAbs_BezierSurface:
    case GeomAbs_BSplineSurface:
        form.type = FACE_SPLINE;
        break;
    default:
        break;
    }
    return form;
}

void fit_plain_form(Surface &surface)
{
    const int steps = 9;
    std::vector<struct sample> samples;
    for (int i = 0; i < steps; i++)
        for (int j = 0; j < steps; j++) {
            gp_Pnt2d at = surface.between((i + 0.3) / (steps - 0.4), (j + 0.3) / (steps - 0.4));
            if (std::optional<gp_Vec> normal = surface.normal(at))
                samples.push_back(
                    {plain(surface.adaptor.Value(at.X(), at.Y()).XYZ()), plain(normal->XYZ())});
        }
    gp_Pnt2d middle = surface.between(0.47, 0.47);
    BRepLProp_SLProps local(surface.adaptor, middle.X(), middle.Y(), 2, 1e-9);
    double curvatures[2] = {0, 0};
    if (local.IsCurvatureDefined()) {
        curvatures[0] = local.MinCurvature();
        curvatures[1] = local.MaxCurvature();
    }
    surface_fit(&surface.form, samples.data(), samples.size(), curvatures);
}

} // namespace

Surface::Surface(const TopoDS_Face &of) : face(of), adaptor(of)
{
    form = form_of(*this);
    if (form.type != FACE_PLANE)
        form.convexity = face_convexity(*this);
    if (!face_type_is_analytic(form.type))
        fit_plain_form(*this);
}

bool Surface::is_written_as_spline() const
{
    return adaptor.GetType() > GeomAbs_Torus;
}

gp_Pnt2d Surface::between(double s, double t) const
{
    return {adaptor.FirstUParameter() * (1 - s) + adaptor.LastUParameter() * s,
            adaptor.FirstVParameter() * (1 - t) + adaptor.LastVParameter() * t};
}

std::optional<gp_Vec> Surface::normal(const gp_Pnt2d &at) const
{
    gp_Pnt point;
    gp_Vec du, dv;
    adaptor.D1(at.X(), at.Y(), point, du, dv);
    gp_Vec cross = du.Crossed(dv);
    if (!(cross.Magnitude() > 1e-12))
        return std::nullopt;
    return cross.Normalized() * (face.Orientation() == TopAbs_REVERSED ? -1 : 1);
}

double Surface::measure(struct vec &centre) const
{
    // The quick integration is off by 1 in 10,000 on splines, and exact enough on all else.
    bool simple = !is_written_as_spline();
    for (TopExp_Explorer edge(face, TopAbs_EDGE); simple && edge.More(); edge.Next()) {
        TopLoc_Location place;
        double from, to;
        const Handle(Geom_Curve) &curve =
            BRep_Tool::Curve(TopoDS::Edge(edge.Current()), place, from, to);
        simple = curve.IsNull() || curve->IsKind(STANDARD_TYPE(Geom_Line)) ||
                 curve->IsKind(STANDARD_TYPE(Geom_Conic));
    }
    GProp_GProps properties;
    if (simple)
        BRepGProp::SurfaceProperties(face, properties);
    else
        BRepGProp::SurfaceProperties(face, properties, integration_error);
    centre = plain(properties.CentreOfMass().XYZ());
    return std::abs(properties.Mass());
}

void measure_bend(const TopoDS_Edge &edge, const Surface &first, const Surface &second,
                  struct brep_edge &measured)
{
    BRepAdaptor_Curve curve(edge);
    const Surface *sides[] = {&first, &second};
    Handle(Geom2d_Curve) traces[2];
    double from[2] = {0, 0}, to[2] = {0, 0};
    for (size_t side = 0; side < 2; side++)
        if (sides[side]->form.type != FACE_PLANE)
            traces[side] = BRep_Tool::CurveOnSurface(edge, sides[side]->face, from[side], to[side]);
    auto normal_at = [&](size_t side, double s) -> std::optional<gp_Vec> {
        if (sides[side]->form.type == FACE_PLANE)
            return gp_Vec(xyz_of(sides[side]->form.axis));
        return traces[side].IsNull()
                   ? std::nullopt
                   : sides[side]->normal(traces[side]->Value(from[side] * (1 - s) + to[side] * s));
    };
    bool convex = false, concave = false;
    for (double s : {0.1, 0.9, 0.3, 0.7, 0.5}) {
        gp_Pnt point;
        gp_Vec along;
        curve.D1(curve.FirstParameter() * (1 - s) + curve.LastParameter() * s, point, along);
        std::optional<gp_Vec> a = normal_at(0, s), b = normal_at(1, s);
        if (!a || !b)
            continue;
        measured.normals[0] = plain(a->XYZ());
        measured.normals[1] = plain(b->XYZ());
        // A face lies to the left of its edges, so at a convex one the normals turn with the edge.
        bool turns_with =
            (a->Crossed(*b).Dot(along) > 0) != (edge.Orientation() == TopAbs_REVERSED);
        if (a->Crossed(*b).Magnitude() > TANGENT_ANGLE)
            (turns_with ? convex : concave) = true;
    }
    measured.convexity = convex && concave ? CONVEXITY_MIXED
                         : convex          ? CONVEX
                         : concave         ? CONCAVE
                                           : TRANSITORY;
}

bool bend_alike(const TopoDS_Edge &edge, const Surface &first, const Surface &second)
{
    const double same_bend = 0.1;
    struct brep_edge measured = {};
    measure_bend(edge, first, second, measured);
    auto sharpest = [&](const Surface &side, double s) -> double {
        double from, to;
        const Handle(Geom2d_Curve) trace = BRep_Tool::CurveOnSurface(edge, side.face, from, to);
        if (trace.IsNull())
            return NAN;
        gp_Pnt2d at = trace->Value(from * (1 - s) + to * s);
        BRepLProp_SLProps local(side.adaptor, at.X(), at.Y(), 2, 1e-9);
        return local.IsCurvatureDefined()
                   ? std::max(std::abs(local.MinCurvature()), std::abs(local.MaxCurvature()))
                   : NAN;
    };
    // A spline that runs out to a sliver wavers, so it is enough that they agree somewhere.
    for (double s : {0.1, 0.3, 0.5, 0.7, 0.9})
        if (measured.convexity == TRANSITORY &&
            std::abs(sharpest(first, s) - sharpest(second, s)) <= same_bend * sharpest(first, s))
            return true;
    return false;
}

Curve curve_of(const TopoDS_Edge &edge)
{
    BRepAdaptor_Curve curve(edge);
    double length = GCPnts_AbscissaPoint::Length(curve, integration_error / 10);
    if (curve.GetType() == GeomAbs_Line)
        return {CURVE_LINE, length, 0, {}};
    if (curve.GetType() == GeomAbs_Circle)
        return {CURVE_ARC, length, length / curve.Circle().Length(),
                plain(curve.Circle().Location().XYZ())};
    if (curve.GetType() == GeomAbs_Ellipse &&
        curve.Ellipse().MajorRadius() - curve.Ellipse().MinorRadius() > FIT_MARGIN)
        return {CURVE_ELLIPSE, length, 0, {}};
    const int steps = 16;
    struct vec points[steps + 1], centre;
    double radius;
    for (int i = 0; i <= steps; i++)
        points[i] = plain(curve
                              .Value(curve.FirstParameter() +
                                     (curve.LastParameter() - curve.FirstParameter()) * i / steps)
                              .XYZ());
    enum curve_type type = curve_fit(points, steps + 1, &centre, &radius);
    bool is_spline =
        curve.GetType() == GeomAbs_BezierCurve || curve.GetType() == GeomAbs_BSplineCurve;
    return {type == CURVE_SPLINE && !is_spline ? CURVE_OTHER : type, length,
            type == CURVE_ARC ? length / (2 * M_PI * radius) : 0, centre};
}

enum curve_type common_curve(const std::vector<Curve> &curves)
{
    std::optional<enum curve_type> common;
    for (const Curve &curve : curves) {
        double turns = 0;
        for (size_t i = 0; i < curves.size() && curve.type == CURVE_ARC; i++)
            turns += vec_distance(curves[i].centre, curve.centre) <= 2 * FIT_MARGIN
                         ? curves[i].turns
                         : 0;
        enum curve_type type = turns >= whole_turn ? CURVE_CIRCLE : curve.type;
        if (common && *common != type)
            return CURVE_MIXED;
        common = type;
    }
    return common.value_or(CURVE_OTHER);
}
