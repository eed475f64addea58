// Parts as they are really made: milled with draft and radii, turned, and bent from sheet.
#include "modelling.hpp"

#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepLib.hxx>
#include <BRepOffsetAPI_MakePipeShell.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <GCE2d_MakeSegment.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopoDS.hxx>

namespace
{

const gp_Dir down(0, 0, -1);
constexpr double DEGREE = M_PI / 180;

// Corners in the plane of x and z.
using Section = std::vector<std::pair<double, double>>;

TopoDS_Wire wire_of(const Section &section)
{
    BRepBuilderAPI_MakePolygon outline;
    for (const auto &[x, z] : section)
        outline.Add(gp_Pnt(x, 0, z));
    outline.Close();
    return outline.Wire();
}

Shape extruded(const Section &section, double length)
{
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(wire_of(section)).Face(),
                                 gp_Vec(0, length, 0));
}

// About the z axis, so that x is the radius.
Shape revolved(const Section &section)
{
    return BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeFace(wire_of(section)).Face(), gp::OZ());
}

Shape turned_about_z(const Shape &shape, double degrees)
{
    gp_Trsf turn;
    turn.SetRotation(gp::OZ(), degrees * DEGREE);
    return transformed(shape, turn);
}

Shape unified(const Shape &shape)
{
    ShapeUpgrade_UnifySameDomain unify(shape);
    unify.Build();
    return unify.Shape();
}

EdgeTest at_height(double z)
{
    return [=](const gp_Pnt &middle) { return std::abs(middle.Z() - z) < 1e-6; };
}

// A box whose upright edges are rounded.
Shape rounded_box(double length, double width, double height, double radius, const gp_Pnt &corner)
{
    return filleted(box(length, width, height, corner), radius, at_height(corner.Z() + height / 2));
}

// The block that the milled parts are cut from. Its top is at z = 0.
Shape block()
{
    return box(90, 50, 25, {-45, 0, -25});
}

// The cut of a slot across the block, from the right half of its section.
Shape across(const Section &half)
{
    Section whole = half;
    for (auto corner = half.rbegin(); corner != half.rend(); ++corner)
        whole.emplace_back(-corner->first, corner->second);
    return extruded(whole, 50);
}

// A pocket of 36 by 20 with corners of R3 at its rim, which narrows by 3 degrees down to its floor.
Shape drafted_pocket()
{
    const double depth = 7;
    const double in = depth * tan(3 * DEGREE);
    Shape cut = extruded({{-18, 0}, {18, 0}, {18 - in, -depth}, {-18 + in, -depth}}, 14);
    gp_Trsf shift;
    shift.SetTranslation(gp_Vec(0, 18, 0));
    cut = transformed(cut, shift);

    Shape other = extruded({{-10, 0}, {10, 0}, {10 - in, -depth}, {-10 + in, -depth}}, 30);
    shift.SetTranslation(gp_Vec(15, 25, 0));
    cut = cut + transformed(turned_about_z(other, 90), shift);
    for (double x : {-15, 15})
        for (double y : {18, 32})
            cut = cut + cone(6, 6 - 2 * in, depth, {x, y, 0}, down);
    return unified(cut);
}

Named milled_parts()
{
    const Shape pocket = rounded_box(36, 20, 7, 3, {-18, 15, -7});
    Shape dogbone = box(36, 20, 7, {-18, 15, -7});
    for (double x : {-18, 18})
        for (double y : {15, 35})
            dogbone = dogbone + rod(5, 7, {x, y, -7});
    const auto in_pocket = [](double z) {
        return [=](const gp_Pnt &p) { return at_height(z)(p) && p.Distance({0, 25, z}) < 21; };
    };

    // Half of one ring and half of another, end to end.
    const Shape s_stroke =
        ((rod(14, 1, {0, 31, -1}) - rod(10, 1, {0, 31, -1})) & box(9, 20, 1, {0, 21, -1})) +
        ((rod(14, 1, {0, 19, -1}) - rod(10, 1, {0, 19, -1})) & box(9, 20, 1, {-9, 9, -1}));
    const Shape text = box(1, 8, 0.4, {-12, 20, -0.4}) + box(5, 1, 0.4, {-12, 20, -0.4}) +
                       box(1, 8, 0.4, {-4, 20, -0.4}) + box(1, 8, 0.4, {2, 20, -0.4}) +
                       box(5, 1, 0.4, {0, 27, -0.4}) + rod(7, 0.4, {11, 24, -0.4}) -
                       rod(5, 0.4, {11, 24, -0.4});

    return {
        {"t-slot", block() - across({{4, 0}, {4, -6}, {8, -6}, {8, -13}})},
        {"dovetail", block() - across({{7, 0}, {7 + 6 / tan(55 * DEGREE), -6}})},
        {"drafted-slot", block() - across({{6 + 9 * tan(2 * DEGREE), 0}, {6, -9}})},
        {"drafted-pocket", block() - drafted_pocket()},
        {"blended-pocket",
         chamfered(filleted(block() - pocket, 1, in_pocket(-7)), 0.6, in_pocket(0))},
        {"dogbone", block() - dogbone},
        {"two-depths", block() - pocket - rounded_box(16, 20, 12, 3, {2, 15, -12})},
        {"exit", block() - pocket - box(30, 5, 7, {16, 22.5, -7})},
        {"crossing-slots", block() - box(90, 8, 5, {-45, 21, -5}) - box(8, 50, 5, {-4, 0, -5})},
        {"gasket", block() - (rounded_box(70, 36, 1.5, 7, {-35, 7, -1.5}) -
                              rounded_box(65, 31, 1.5, 4.5, {-32.5, 9.5, -1.5}))},
        {"stroke", block() - s_stroke},
        {"text", block() - text},
        {"lug", unified(box(40, 20, 8) + rod(20, 8, {40, 10, 0})) - rod(8, 8, {40, 10, 0})},
        {"pan",
         filleted(block() - box(70, 30, 8, {-35, 10, -8}) - box(25, 30, 16, {-35, 10, -16}), 2,
                  [](const gp_Pnt &p) {
                      return p.Distance({-10, 25, -8}) < 1e-6;
                  })},
        {"windows", block() - box(70, 44, 20, {-35, 3, -20}) - box(12, 50, 6, {-6, 0, -13})},
        {"rounded-block", filleted(block(), 2, [](const gp_Pnt &) { return true; })},
        {"hole-at-edge", block() - rod(10, 25, {43, 25, -25})},
        {"boss-at-edge", block() + rod(14, 9, {42, 25, 0})},
        {"tapered-hole", block() - cone(8 + 50 * tan(2 * DEGREE), 8, 25, {0, 25, 0}, down)},
        {"stepped-hole", block() - rod(24, 4, {0, 25, 0}, down) - rod(18, 10, {0, 25, 0}, down) -
                             rod(9, 25, {0, 25, 0}, down) - rod(15, 6, {0, 25, -25})},
        {"chamfered-counterbore",
         block() - counterbore(8, {0, 25, 0}) - cone(15.6, 14.4, 0.6, {0, 25, 0}, down)},
    };
}

// A rod of 10 with a helical groove of pitch 1.5.
Shape threaded_rod()
{
    const double pitch = 1.5;
    const int turns = 3;
    const Handle(Geom_CylindricalSurface) cylinder = new Geom_CylindricalSurface(gp::XOY(), 5);
    BRepBuilderAPI_MakeWire helix;
    for (int turn = 0; turn < turns; turn++) {
        const gp_Pnt2d from(2 * M_PI * turn, 3 + pitch * turn);
        const gp_Pnt2d to(2 * M_PI * (turn + 1), 3 + pitch * (turn + 1));
        helix.Add(BRepBuilderAPI_MakeEdge(GCE2d_MakeSegment(from, to).Value(), cylinder).Edge());
    }
    BRepLib::BuildCurves3d(helix.Wire());

    BRepOffsetAPI_MakePipeShell sweep(helix.Wire());
    sweep.SetMode(true);
    sweep.Add(wire_of({{4.2, 3}, {5.2, 2.42}, {5.2, 3.58}}));
    sweep.Build();
    sweep.MakeSolid();
    return turned_about_z(rod(10, 12), 50) - sweep.Shape();
}

Named turned_parts()
{
    Section rings = {{0, 0}, {4, 0}};
    for (int i = 0; i < 6; i++)
        rings.insert(rings.end(),
                     {{4, 2 + 1.25 * i}, {3.1, 2.52 + 1.25 * i}, {4, 3.04 + 1.25 * i}});
    rings.insert(rings.end(), {{4, 20}, {0, 20}});

    Shape gear = rod(50, 8) - rod(10, 8);
    const Shape gap = transformed(extruded({{-1, 20}, {1, 20}, {3, 26}, {-3, 26}}, -8), [] {
        gp_Trsf upright;
        upright.SetRotation(gp::OX(), -M_PI / 2);
        return upright;
    }());
    for (int i = 0; i < 12; i++)
        gear = gear - turned_about_z(gap, 30 * i);

    const Shape shaft = revolved({{0, 0},
                                  {15, 0},
                                  {15, 20},
                                  {10, 20},
                                  {10, 35},
                                  {9, 35},
                                  {9, 38},
                                  {10, 38},
                                  {10, 60},
                                  {6, 60},
                                  {6, 78.5},
                                  {4.5, 80},
                                  {0, 80}});
    return {
        {"stepped-shaft",
         shaft - box(20, 4, 10, {-10, 4.5, 70}) - rod(18, 4, {-2, 15, 49}, gp::DX())},
        {"nested-grooves", revolved({{0, 0},
                                     {12, 0},
                                     {12, 5},
                                     {10, 5},
                                     {10, 9},
                                     {8, 9},
                                     {8, 12},
                                     {10, 12},
                                     {10, 16},
                                     {12, 16},
                                     {12, 21},
                                     {0, 21}})},
        {"pulley",
         revolved({{5, 0}, {25, 0}, {25, 2}, {17, 5}, {17, 9}, {25, 12}, {25, 14}, {5, 14}})},
        {"face-vee", revolved({{0, 0}, {14, 0}, {14, 8}, {9, 8}, {7.5, 7}, {6, 8}, {0, 8}})},
        {"socket", rod(16, 10) - prism(6, 8 / cos(30 * DEGREE), 7, {0, 0, 3}) +
                       (rod(12, 4, {0, 0, 2}) - cone(0, 12, 3, {0, 0, 3}))},
        {"ringed-thread", revolved(rings)},
        {"helical-thread", threaded_rod()},
        {"gear", gear},
        {"nut", (prism(6, 10 / cos(30 * DEGREE), 5, {0, 0, 0}) &
                 revolved({{3, 0}, {4.5, 0}, {6, 0.866}, {6, 4.134}, {4.5, 5}, {3, 5}}))},
        {"tube", rod(20, 100) - rod(17, 100)},
    };
}

Named sheet_parts()
{
    // The bends are along y, where the section has its corners.
    const auto at = [](double x, double z) {
        return [=](const gp_Pnt &p) { return p.Distance({x, 15, z}) < 1e-6; };
    };
    Shape channel = extruded(
        {{0, 0}, {60, 0}, {60, 25}, {58.5, 25}, {58.5, 1.5}, {1.5, 1.5}, {1.5, 25}, {0, 25}}, 30);
    channel = filleted(filleted(channel, 4.5, at(0, 0)), 4.5, at(60, 0));
    channel = filleted(filleted(channel, 3, at(1.5, 1.5)), 3, at(58.5, 1.5));

    const Shape fold = (rod(4, 30, {0, 0, 2}, gp::DY()) - rod(2, 30, {0, 0, 2}, gp::DY())) &
                       box(2, 30, 4, {-2, 0, 0});
    return {
        {"channel", channel - rod(5, 2, {30, 15, 0}) - box(12, 8, 12, {-1, 11, -1})},
        {"hem", unified(box(50, 30, 1) + fold + box(8, 30, 1, {0, 0, 3}))},
        {"short-angle", extruded({{0, 0}, {60, 0}, {60, 4}, {4, 4}, {4, 60}, {0, 60}}, 30)},
        {"hollow-section",
         rounded_box(60, 40, 30, 6, {0, 0, 0}) - rounded_box(52, 32, 30, 4, {4, 4, 0})},
        {"angle", extruded({{0, 0}, {30, 0}, {30, 4}, {4, 4}, {4, 30}, {0, 30}}, 200)},
    };
}

Named patterned_parts()
{
    Shape circles = rod(110, 12);
    for (int i = 1; i < 8; i++)
        circles = circles - turned_about_z(rod(6.6, 12, {45, 0, 0}), 45 * i);
    for (int i = 0; i < 3; i++)
        circles = circles - turned_about_z(rod(6.6, 12, {18, 0, 0}), 120 * i + 10);

    Shape grid = block();
    for (int i = 1; i < 12; i++) {
        const int row = i / 4;
        grid = grid - rod(3.4, 25, {-30.0 + 20 * (i % 4), 10.0 + 15 * row, -25});
    }

    Shape collar = rod(44, 16) - rod(20, 16);
    for (int i = 0; i < 5; i++)
        collar = collar - turned_about_z(rod(5, 22, {0, 0, 8}, gp::DX()), 72 * i);
    return {{"two-circles", circles}, {"grid-with-gap", grid}, {"radial-holes", collar}};
}

} // namespace

void write_made(const std::string &folder)
{
    for (const Named &parts : {milled_parts(), turned_parts(), sheet_parts(), patterned_parts()})
        write_all(parts, folder);
}
