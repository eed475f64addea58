#include "worker/extract/occt/geometry.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepBndLib.hxx>
#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GCPnts_AbscissaPoint.hxx>
#include <GProp_GProps.hxx>
#include <GProp_PrincipalProps.hxx>
#include <Geom2d_Curve.hxx>
#include <Geom_Surface.hxx>

#include <algorithm>
#include <cmath>

namespace
{

const double same_place = 1e-4;     // millimetres
const double same_direction = 1e-5; // radians
const double tangent_angle = 0.02;  // radians between normals, up to which an edge is smooth
const double flat_curvature = 1e-6; // per millimetre
const double integration_error = 1e-7;
const double whole_turn = 0.9999;

enum face_type type_of(GeomAbs_SurfaceType type)
{
    static const std::map<GeomAbs_SurfaceType, enum face_type> types = {
        {GeomAbs_Plane, FACE_PLANE},
        {GeomAbs_Cylinder, FACE_CYLINDER},
        {GeomAbs_Cone, FACE_CONE},
        {GeomAbs_Sphere, FACE_SPHERE},
        {GeomAbs_Torus, FACE_TORUS},
        {GeomAbs_BezierSurface, FACE_SPLINE},
        {GeomAbs_BSplineSurface, FACE_SPLINE}};
    return types.count(type) ? types.at(type) : FACE_OTHER;
}

// Negative where the surface bends away from its outward normal. A torus goes by its tube.
double bend_at(const Surface &surface, double u, double v)
{
    std::optional<gp_Vec> normal = surface.normal({u, v});
    if (!normal)
        return 0;
    gp_Pnt point;
    gp_Vec du, dv, duu, dvv, duv;
    surface.adaptor.D2(u, v, point, du, dv, duu, dvv, duv);
    if (surface.type == FACE_TORUS)
        return dvv.Dot(*normal) / dv.SquareMagnitude();
    return (duu.Dot(*normal) * dv.SquareMagnitude() - 2 * duv.Dot(*normal) * du.Dot(dv) +
            dvv.Dot(*normal) * du.SquareMagnitude()) /
           du.Crossed(dv).SquareMagnitude();
}

enum convexity face_convexity(const Surface &surface)
{
    const BRepAdaptor_Surface &adaptor = surface.adaptor;
    bool convex = false, concave = false;
    for (double s : {0.2, 0.5, 0.8})
        for (double t : {0.2, 0.5, 0.8}) {
            double bend =
                bend_at(surface, adaptor.FirstUParameter() * (1 - s) + adaptor.LastUParameter() * s,
                        adaptor.FirstVParameter() * (1 - t) + adaptor.LastVParameter() * t);
            convex |= bend < -flat_curvature;
            concave |= bend > flat_curvature;
        }
    return convex == concave ? TRANSITORY : convex ? CONVEX : CONCAVE;
}

bool near(double a, double b)
{
    return std::abs(a - b) <= same_place;
}

gp_Pnt middle_of(const Surface &surface, gp_Pnt2d &at)
{
    const BRepAdaptor_Surface &adaptor = surface.adaptor;
    at = {(adaptor.FirstUParameter() + adaptor.LastUParameter()) / 2,
          (adaptor.FirstVParameter() + adaptor.LastVParameter()) / 2};
    return adaptor.Value(at.X(), at.Y());
}

bool same_plane(const Surface &a, const Surface &b)
{
    gp_Pnt2d at_a, at_b;
    gp_Pnt on_b = middle_of(b, at_b);
    middle_of(a, at_a);
    std::optional<gp_Vec> first = a.normal(at_a), second = b.normal(at_b);
    return first && second && first->Angle(*second) <= same_direction &&
           near(a.adaptor.Plane().Distance(on_b), 0);
}

bool coaxial(const gp_Ax1 &a, const gp_Ax1 &b)
{
    return a.IsParallel(b, same_direction) && near(gp_Lin(a).Distance(b.Location()), 0);
}

} // namespace

Surface::Surface(const TopoDS_Face &of)
    : face(of), adaptor(of), type(type_of(adaptor.GetType())), convexity(TRANSITORY)
{
    GProp_GProps properties;
    BRepGProp::SurfaceProperties(face, properties, integration_error);
    area = std::abs(properties.Mass());
    if (type != FACE_PLANE)
        convexity = face_convexity(*this);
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

std::optional<gp_Ax1> Surface::axis() const
{
    switch (type) {
    case FACE_PLANE:
        return adaptor.Plane().Axis();
    case FACE_CYLINDER:
        return adaptor.Cylinder().Axis();
    case FACE_CONE:
        return adaptor.Cone().Axis();
    case FACE_TORUS:
        return adaptor.Torus().Axis();
    default:
        return std::nullopt;
    }
}

bool same_surface(const Surface &a, const Surface &b)
{
    const BRepAdaptor_Surface &x = a.adaptor, &y = b.adaptor;
    if (a.type != b.type || a.convexity != b.convexity)
        return false;
    switch (a.type) {
    case FACE_PLANE:
        return same_plane(a, b);
    case FACE_CYLINDER:
        return near(x.Cylinder().Radius(), y.Cylinder().Radius()) &&
               coaxial(x.Cylinder().Axis(), y.Cylinder().Axis());
    case FACE_CONE:
        return std::abs(std::abs(x.Cone().SemiAngle()) - std::abs(y.Cone().SemiAngle())) <=
                   same_direction &&
               near(x.Cone().Apex().Distance(y.Cone().Apex()) / 10, 0) &&
               coaxial(x.Cone().Axis(), y.Cone().Axis());
    case FACE_SPHERE:
        return near(x.Sphere().Radius(), y.Sphere().Radius()) &&
               near(x.Sphere().Location().Distance(y.Sphere().Location()), 0);
    case FACE_TORUS:
        return near(x.Torus().MajorRadius(), y.Torus().MajorRadius()) &&
               near(x.Torus().MinorRadius(), y.Torus().MinorRadius()) &&
               near(x.Torus().Location().Distance(y.Torus().Location()), 0) &&
               coaxial(x.Torus().Axis(), y.Torus().Axis());
    default:
        return false;
    }
}

enum convexity edge_convexity(const TopoDS_Edge &edge, const Surface &first, const Surface &second)
{
    double from, to, other_from, other_to;
    const Handle(Geom2d_Curve) on_first = BRep_Tool::CurveOnSurface(edge, first.face, from, to);
    const Handle(Geom2d_Curve) on_second =
        BRep_Tool::CurveOnSurface(edge, second.face, other_from, other_to);
    if (on_first.IsNull() || on_second.IsNull())
        return TRANSITORY;
    BRepAdaptor_Curve curve(edge);
    bool convex = false, concave = false;
    for (double s : {0.1, 0.3, 0.5, 0.7, 0.9}) {
        gp_Pnt point;
        gp_Vec along;
        curve.D1(curve.FirstParameter() * (1 - s) + curve.LastParameter() * s, point, along);
        std::optional<gp_Vec> a = first.normal(on_first->Value(from * (1 - s) + to * s));
        std::optional<gp_Vec> b =
            second.normal(on_second->Value(other_from * (1 - s) + other_to * s));
        if (!a || !b || a->Crossed(*b).Magnitude() <= tangent_angle)
            continue;
        // A face lies to the left of its edges, so at a convex one the normals turn with the edge.
        bool turns_with =
            (a->Crossed(*b).Dot(along) > 0) != (edge.Orientation() == TopAbs_REVERSED);
        (turns_with ? convex : concave) = true;
    }
    return convex && concave ? CONVEXITY_MIXED : convex ? CONVEX : concave ? CONCAVE : TRANSITORY;
}

Curve curve_of(const TopoDS_Edge &edge)
{
    BRepAdaptor_Curve curve(edge);
    double length = GCPnts_AbscissaPoint::Length(curve, integration_error);
    switch (curve.GetType()) {
    case GeomAbs_Line:
        return {CURVE_LINE, length, 0, {}};
    case GeomAbs_Circle:
        return {CURVE_ARC, length, length / curve.Circle().Length(), curve.Circle().Location()};
    case GeomAbs_Ellipse:
        return {CURVE_ELLIPSE, length, 0, {}};
    case GeomAbs_BezierCurve:
    case GeomAbs_BSplineCurve:
        return {CURVE_SPLINE, length, 0, {}};
    default:
        return {CURVE_OTHER, length, 0, {}};
    }
}

enum curve_type common_curve(const std::vector<Curve> &curves)
{
    std::optional<enum curve_type> common;
    for (const Curve &curve : curves) {
        double turns = 0;
        for (size_t i = 0; i < curves.size() && curve.type == CURVE_ARC; i++)
            turns += near(curves[i].centre.Distance(curve.centre) / 10, 0) ? curves[i].turns : 0;
        enum curve_type type = turns >= whole_turn ? CURVE_CIRCLE : curve.type;
        if (common && *common != type)
            return CURVE_MIXED;
        common = type;
    }
    return common.value_or(CURVE_OTHER);
}

void measure_box(const TopoDS_Shape &shape, const std::vector<Surface> &surfaces, double size[3])
{
    const size_t most_directions = 256;
    std::vector<std::pair<double, gp_Dir>> directions;
    for (const Surface &surface : surfaces) {
        std::optional<gp_Ax1> axis = surface.axis();
        auto same = std::find_if(directions.begin(), directions.end(), [&](const auto &known) {
            return axis && known.second.IsParallel(axis->Direction(), tangent_angle);
        });
        if (same != directions.end())
            same->first += surface.area;
        else if (axis && directions.size() < most_directions)
            directions.emplace_back(surface.area, axis->Direction());
    }
    std::stable_sort(directions.begin(), directions.end(),
                     [](const auto &a, const auto &b) { return a.first > b.first; });
    GProp_GProps properties;
    BRepGProp::SurfaceProperties(shape, properties);
    const GProp_PrincipalProps principal = properties.PrincipalProperties();
    for (const gp_Vec &axis : {principal.FirstAxisOfInertia(), principal.SecondAxisOfInertia(),
                               principal.ThirdAxisOfInertia()})
        directions.emplace_back(0, axis);

    const gp_Dir up = directions[0].second;
    auto across = std::find_if(directions.begin(), directions.end(), [&](const auto &other) {
        return other.second.IsNormal(up, tangent_angle);
    });
    gp_Trsf frame;
    frame.SetTransformation(across == directions.end() ? gp_Ax3(gp::Origin(), up)
                                                       : gp_Ax3(gp::Origin(), up, across->second));
    Bnd_Box box;
    BRepBndLib::AddOptimal(shape.Moved(frame), box, false, false);
    for (int i = 0; i < 3 && !box.IsVoid(); i++)
        size[i] = box.CornerMax().Coord(i + 1) - box.CornerMin().Coord(i + 1);
    std::sort(size, size + 3, std::greater<>());
}
