#include "worker/extract/occt/face.hpp"

#include "worker/extract/occt/thresholds.hpp"

#include <BRepGProp.hxx>
#include <BRepLProp_SLProps.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <Geom_Conic.hxx>
#include <Geom_Line.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include <vector>

namespace
{

// These are fractions of a face's range in each parameter. They keep clear of its ends, where a
// surface may have a pole or an apex.
constexpr double MIDDLE = 0.5;
constexpr double CONVEXITY_FRACTIONS[] = {0.2, 0.5, 0.8};
constexpr double FIT_CURVATURE_FRACTION = 0.47;

// A spline is fitted on a square grid of this many samples a side. More would see smaller bumps, at
// a cost that grows with the square. The inset and the span are in the grid's cells, and leave the
// same margin at both ends.
constexpr int FIT_GRID_SIZE = 9;
constexpr double FIT_GRID_INSET = 0.3;
constexpr double FIT_GRID_SPAN = (FIT_GRID_SIZE - 1) + 2 * FIT_GRID_INSET;

// How the surface curves at a point: negative where it bends away from its outward normal, as on
// the outside of a ball, and 0 where it has no normal.
//
// This is the sum of the two principal curvatures, from the first and second fundamental forms. A
// torus goes by its tube alone, so that a fillet is concave around a boss as well as in a pocket.
double signed_curvature(const FaceGeometry &geometry, const gp_Pnt2d &uv)
{
    const std::optional<gp_Vec> normal = geometry.normal(uv);
    if (!normal)
        return 0;

    gp_Pnt point;
    gp_Vec du, dv, duu, dvv, duv;
    geometry.adaptor.D2(uv.X(), uv.Y(), point, du, dv, duu, dvv, duv);
    if (geometry.surface.type == FACE_TORUS)
        return dvv.Dot(*normal) / dv.SquareMagnitude();

    const double along_u = duu.Dot(*normal) * dv.SquareMagnitude();
    const double mixed = 2 * duv.Dot(*normal) * du.Dot(dv);
    const double along_v = dvv.Dot(*normal) * du.SquareMagnitude();
    return (along_u - mixed + along_v) / du.Crossed(dv).SquareMagnitude();
}

// A face that is flat, or that curves one way here and the other way there, is transitory.
enum convexity face_convexity(const FaceGeometry &geometry)
{
    bool convex = false;
    bool concave = false;
    for (double u : CONVEXITY_FRACTIONS) {
        for (double v : CONVEXITY_FRACTIONS) {
            const double curvature = signed_curvature(geometry, geometry.uv_at(u, v));
            if (curvature < -FLAT_CURVATURE)
                convex = true;
            if (curvature > FLAT_CURVATURE)
                concave = true;
        }
    }
    if (convex == concave)
        return TRANSITORY;
    return convex ? CONVEX : CONCAVE;
}

// A surface at the origin of a coordinate system and about its main axis, as yet without a size.
struct surface surface_at(enum face_type type, const gp_Ax3 &position)
{
    struct surface surface = {};
    surface.type = type;
    surface.convexity = TRANSITORY;
    surface.origin = to_vec(position.Location().XYZ());
    surface.axis = to_vec(position.Direction().XYZ());
    return surface;
}

struct surface plane_surface(struct vec on_face, const std::optional<gp_Vec> &normal)
{
    struct surface surface = surface_at(FACE_PLANE, gp_Ax3());
    surface.origin = on_face;
    if (normal)
        surface.axis = to_vec(normal->XYZ());
    return surface;
}

struct surface cylinder_surface(const gp_Cylinder &cylinder, struct vec on_face)
{
    struct surface surface = surface_at(FACE_CYLINDER, cylinder.Position());
    surface.radius = cylinder.Radius();
    // The origin is slid along the axis to the face, where a slight tilt of the axis moves it
    // least.
    surface.origin = vec_sub(on_face, surface_radial(&surface, on_face));
    return surface;
}

// A cone has its origin at its apex, and its axis points from there to the face.
struct surface cone_surface(const gp_Cone &cone, struct vec on_face)
{
    struct surface surface = surface_at(FACE_CONE, cone.Position());
    surface.origin = to_vec(cone.Apex().XYZ());
    surface.half_angle = std::abs(cone.SemiAngle());
    if (vec_dot(vec_sub(on_face, surface.origin), surface.axis) < 0)
        surface.axis = vec_scale(surface.axis, -1);
    return surface;
}

struct surface sphere_surface(const gp_Sphere &sphere)
{
    struct surface surface = surface_at(FACE_SPHERE, sphere.Position());
    surface.radius = sphere.Radius();
    return surface;
}

struct surface torus_surface(const gp_Torus &torus)
{
    struct surface surface = surface_at(FACE_TORUS, torus.Position());
    surface.radius = torus.MajorRadius();
    surface.tube = torus.MinorRadius();
    return surface;
}

// The surface that the file declares, without its convexity.
struct surface declared_surface(const FaceGeometry &geometry)
{
    const BRepAdaptor_Surface &adaptor = geometry.adaptor;
    const gp_Pnt2d middle = geometry.uv_at(MIDDLE, MIDDLE);
    const struct vec on_face = to_vec(geometry.point(middle).XYZ());
    switch (adaptor.GetType()) {
    case GeomAbs_Plane:
        return plane_surface(on_face, geometry.normal(middle));
    case GeomAbs_Cylinder:
        return cylinder_surface(adaptor.Cylinder(), on_face);
    case GeomAbs_Cone:
        return cone_surface(adaptor.Cone(), on_face);
    case GeomAbs_Sphere:
        return sphere_surface(adaptor.Sphere());
    case GeomAbs_Torus:
        return torus_surface(adaptor.Torus());
    case GeomAbs_BezierSurface:
    case GeomAbs_BSplineSurface:
        return surface_at(FACE_SPLINE, gp_Ax3());
    default:
        return surface_at(FACE_OTHER, gp_Ax3());
    }
}

// Points with their normals, on a grid over the face's parameters.
std::vector<struct sample> sample_surface(const FaceGeometry &geometry)
{
    std::vector<struct sample> samples;
    for (int row = 0; row < FIT_GRID_SIZE; row++) {
        for (int column = 0; column < FIT_GRID_SIZE; column++) {
            const gp_Pnt2d uv = geometry.uv_at((row + FIT_GRID_INSET) / FIT_GRID_SPAN,
                                               (column + FIT_GRID_INSET) / FIT_GRID_SPAN);
            const std::optional<gp_Vec> normal = geometry.normal(uv);
            if (!normal)
                continue;

            struct sample &sample = samples.emplace_back();
            sample.point = to_vec(geometry.point(uv).XYZ());
            sample.normal = to_vec(normal->XYZ());
        }
    }
    return samples;
}

// Replaces the face's surface with an analytic one, if one passes through all its samples.
void fit_analytic_surface(FaceGeometry &geometry)
{
    const std::vector<struct sample> samples = sample_surface(geometry);
    const gp_Pnt2d uv = geometry.uv_at(FIT_CURVATURE_FRACTION, FIT_CURVATURE_FRACTION);
    const std::array<double, 2> flat = {0, 0};
    const std::array<double, 2> curvatures = geometry.principal_curvatures(uv).value_or(flat);
    surface_fit(&geometry.surface, samples.data(), samples.size(), curvatures.data());
}

bool is_bounded_by_lines_and_conics(const TopoDS_Face &face)
{
    for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next()) {
        TopLoc_Location location;
        double first, last;
        const Handle(Geom_Curve) &curve =
            BRep_Tool::Curve(TopoDS::Edge(edge.Current()), location, first, last);
        // An edge that has shrunk to a point, as at a sphere's pole, has no curve.
        if (curve.IsNull())
            continue;
        if (!curve->IsKind(STANDARD_TYPE(Geom_Line)) && !curve->IsKind(STANDARD_TYPE(Geom_Conic)))
            return false;
    }
    return true;
}

} // namespace

FaceGeometry::FaceGeometry(const TopoDS_Face &of) : face(of), adaptor(of)
{
    surface = declared_surface(*this);
    if (surface.type != FACE_PLANE)
        surface.convexity = face_convexity(*this);
    if (!face_type_is_analytic(surface.type))
        fit_analytic_surface(*this);
}

gp_Pnt2d FaceGeometry::uv_at(double u_fraction, double v_fraction) const
{
    return {interpolate(adaptor.FirstUParameter(), adaptor.LastUParameter(), u_fraction),
            interpolate(adaptor.FirstVParameter(), adaptor.LastVParameter(), v_fraction)};
}

gp_Pnt FaceGeometry::point(const gp_Pnt2d &uv) const
{
    return adaptor.Value(uv.X(), uv.Y());
}

std::optional<gp_Vec> FaceGeometry::normal(const gp_Pnt2d &uv) const
{
    gp_Pnt unused;
    gp_Vec du, dv;
    adaptor.D1(uv.X(), uv.Y(), unused, du, dv);

    // The test is written so that a length which is not a number fails it too.
    const gp_Vec cross = du.Crossed(dv);
    const bool has_normal = cross.Magnitude() > MIN_NORMAL_LENGTH;
    if (!has_normal)
        return std::nullopt;

    const double outwards = face.Orientation() == TopAbs_REVERSED ? -1 : 1;
    return cross.Normalized() * outwards;
}

std::optional<std::array<double, 2>> FaceGeometry::principal_curvatures(const gp_Pnt2d &uv) const
{
    const int derivative_order = 2;
    BRepLProp_SLProps local(adaptor, uv.X(), uv.Y(), derivative_order, DERIVATIVE_RESOLUTION);
    if (!local.IsCurvatureDefined())
        return std::nullopt;
    return std::array<double, 2>{local.MinCurvature(), local.MaxCurvature()};
}

bool FaceGeometry::is_analytic_in_file() const
{
    const GeomAbs_SurfaceType type = adaptor.GetType();
    return type == GeomAbs_Plane || type == GeomAbs_Cylinder || type == GeomAbs_Cone ||
           type == GeomAbs_Sphere || type == GeomAbs_Torus;
}

AreaAndCentre FaceGeometry::measure() const
{
    // OCCT's quick integration is off by 1 in 10,000 on splines, and exact enough on all else.
    GProp_GProps properties;
    if (is_analytic_in_file() && is_bounded_by_lines_and_conics(face))
        BRepGProp::SurfaceProperties(face, properties);
    else
        BRepGProp::SurfaceProperties(face, properties, AREA_ERROR);

    AreaAndCentre measured;
    measured.area = std::abs(properties.Mass());
    measured.centre = to_vec(properties.CentreOfMass().XYZ());
    return measured;
}
