// Parts whose measures and features are known.
#include "modelling.hpp"

#include <BRepBuilderAPI_NurbsConvert.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRepPrimAPI_MakeWedge.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <IGESControl_Writer.hxx>
#include <TopoDS_Compound.hxx>

namespace
{

const gp_Dir down(0, 0, -1);

Shape flange(double diameter, int screws, double screw)
{
    Shape shape = rod(diameter, 12) + rod(diameter / 2.5, 30) - rod(diameter / 4, 30);
    for (int i = 0; i < screws; i++) {
        double angle = 2 * M_PI * i / screws, radius = diameter * 0.37;
        shape = shape - counterbore(screw, {radius * cos(angle), radius * sin(angle), 12});
    }
    return shape;
}

Shape plate()
{
    return box(60, 40, 12) - rod(8, 12, {20, 20, 0});
}

// It has a hand: its hole is nearer to one side.
Shape angle_bracket(double pocket)
{
    return box(80, 50, 12) + box(12, 50, 60) - counterbore(6, {64, 12, 12}) -
           box(pocket, 16, 5, {22, 28, 7}) - rod(10, 12, {0, 25, 42}, gp::DX()) -
           rod(4, 12, {30, 36, 0});
}

EdgeTest at_height(double z)
{
    return [=](const gp_Pnt &middle) { return std::abs(middle.Z() - z) < 1e-6; };
}

} // namespace

void write_parts(const std::string &folder)
{
    write_all(
        {
            {"bracket", box(60, 40, 12) + box(10, 40, 50) - counterbore(6, {40, 20, 12}) -
                            rod(10, 10, {0, 20, 35}, gp::DX())},
            {"base-plate", box(120, 80, 12) - counterbore(6, {15, 15, 12}) -
                               counterbore(6, {105, 65, 12}) - box(50, 30, 6, {35, 25, 6})},
            {"clamp", box(70, 25, 16) - counterbore(6, {35, 12.5, 16}) - box(12, 25, 6)},
            {"flange-80", flange(80, 4, 6)},
            {"flange-120", flange(120, 6, 8)},
            {"plate", plate()},
            {"plate-with-boss", box(60, 40, 12) + rod(8, 12, {20, 20, 12})},
            {"bushing", rod(24, 20) + rod(32, 4) - rod(16, 20)},
            {"shaft",
             rod(20, 60) + rod(30, 25, {0, 0, 60}) - ring(20, 3, 20) - box(6, 8, 18, {-3, 7, 30})},
            {"locating-pin", rod(10, 20) + rod(16, 3, {0, 0, 20}) + cone(12, 6, 9, {0, 0, 23})},
            {"slide", box(90, 40, 20) - box(90, 12, 8, {0, 14, 12}) - rod(5, 20, {10, 7, 0}) -
                          rod(5, 20, {80, 33, 0})},
            {"housing",
             box(80, 60, 40) - box(70, 50, 36, {5, 5, 4}) - rod(20, 80, {0, 30, 22}, gp::DX())},
        },
        folder);
}

void write_formats(const std::string &folder)
{
    const Shape part = plate(), pin = rod(8, 30);
    const Shape forms = filleted(rod(30, 10), 2, at_height(0)) + cone(20, 10, 8, {0, 0, 10}) -
                        BRepPrimAPI_MakeSphere(gp_Pnt(0, 0, 18), 3).Shape();
    const Shape ball = BRepPrimAPI_MakeSphere(gp_Ax2({50, 30, 2}, {1, 2, 0.3}), 10).Shape();
    write_all(
        {{"plate", part},
         {"domed", transformed(box(100, 60, 5) + (ball - box(100, 60, 20, {0, 0, -18})), pose(6))},
         {"forms", forms},
         {"forms-as-splines", BRepBuilderAPI_NurbsConvert(forms).Shape()}},
        folder);
    BRepTools::Write(part, (folder + "/plate.brep").c_str());
    IGESControl_Writer iges;
    iges.AddShape(part);
    iges.Write((folder + "/plate.igs").c_str());

    BRep_Builder builder;
    TopoDS_Compound assembly;
    builder.MakeCompound(assembly);
    builder.Add(assembly, part.Moved(pose(1)));
    for (double seed : {2, 3, 4})
        builder.Add(assembly, pin.Moved(pose(seed)));
    write_step(assembly, folder + "/assembly.step");

    // The solids of a design, for the tests to pack as a FreeCAD file.
    const Shape pad = box(60, 40, 12), boss = rod(16, 10, {20, 20, 12}),
                pocket = box(10, 20, 5, {42, 10, 7}), bore = rod(6, 6, {20, 20, 16});
    const Named steps = {{"pad", pad},
                         {"pad-boss", pad + boss},
                         {"pad-pocket", pad - pocket},
                         {"pad-boss-pocket", pad + boss - pocket},
                         {"pad-boss-bore", pad + boss - bore},
                         {"design", pad + boss - pocket - bore},
                         {"boss", boss},
                         {"pocket", pocket}};
    for (const auto &[name, shape] : steps)
        BRepTools::Write(shape,
                         std::string(folder).append("/").append(name).append(".brp").c_str());
    write_step(transformed(steps[5].second, pose(5)), folder + "/design.step");
}

void write_features(const std::string &folder)
{
    const Shape block = box(100, 60, 30),
                drill = rod(8, 15, {20, 30, 30}, down) +
                        cone(8, 0, 4 / tan(59 * M_PI / 180), {20, 30, 15}, down);
    const Shape obround =
        box(20, 10, 6, {60, 25, 24}) + rod(10, 6, {60, 30, 24}) + rod(10, 6, {80, 30, 24});
    const Shape gusset =
        BRepPrimAPI_MakeWedge(gp_Ax2({10, 32, 10}, -gp::DY(), gp::DX()), 30, 30, 4, 0).Shape();
    Shape grid = block;
    for (int i = 0; i < 6; i++) {
        const int row = i / 3;
        grid = grid - rod(6.6, 30, {20.0 + 25 * (i % 3), 15.0 + 30 * row, 0});
    }
    write_all(
        {
            {"block", block},
            {"holes", block - drill - counterbore(5, {50, 30, 30}) -
                          (rod(6, 30, {80, 30, 0}) + cone(12, 6, 3, {80, 30, 30}, down))},
            {"grid", grid},
            {"passages", block - prism(3, 16, 30, {20, 30, 0}) - prism(6, 16, 30, {50, 30, 0}) -
                             box(14, 10, 30, {72, 25, 0})},
            {"pockets",
             block - prism(3, 16, 8, {15, 30, 22}) - prism(6, 16, 8, {38, 30, 22}) - obround},
            {"milled-pocket", block - filleted(box(40, 20, 10, {30, 20, 20}), 3, at_height(25))},
            {"slots", block - box(8, 60, 10, {10, 0, 20}) - rod(10, 60, {35, 0, 30}, gp::DY()) -
                          box(10, 25, 6, {50, 0, 24}) -
                          (box(10, 20, 6, {75, 0, 24}) + rod(10, 6, {80, 20, 24}))},
            {"steps", block - box(15, 60, 10, {0, 0, 20}) - box(20, 15, 8, {80, 0, 22}) -
                          rod(24, 8, {100, 60, 22})},
            {"blends",
             chamfered(
                 filleted(block, 5, [](const gp_Pnt &p) { return p.X() == 0 && p.Z() == 30; }), 4,
                 [](const gp_Pnt &p) { return p.X() == 100 && p.Z() == 30; })},
            {"crossed-slots", block - box(100, 10, 8, {0, 25, 22}) - box(12, 60, 14, {44, 0, 16})},
            {"crossed-holes", block - rod(16, 30, {50, 30, 0}) - rod(6, 60, {50, 0, 15}, gp::DY())},
            {"pocket-under-slot",
             block - box(40, 30, 12, {30, 15, 18}) - box(10, 60, 18, {45, 0, 12})},
            {"passage-under-step",
             block - prism(6, 24, 30, {30, 30, 0}) - box(30, 60, 12, {0, 0, 18})},
            {"hole-in-pocket", block - box(40, 30, 10, {30, 15, 20}) - rod(8, 30, {50, 30, 0})},
            {"turned", chamfered(rod(20, 50), 1.5, at_height(0)) + rod(34, 20, {0, 0, 50}) -
                           (rod(30, 4, {0, 0, 15}) - rod(16, 4, {0, 0, 15})) -
                           (rod(26, 3, {0, 0, 67}) - rod(20, 3, {0, 0, 67}))},
            {"cast", filleted(box(100, 60, 10) + cone(24, 20, 20, {30, 30, 10}), 2,
                              [](const gp_Pnt &p) {
                                  return p.Z() == 10 && p.Distance({30, 30, 10}) < 13;
                              }) +
                         box(3, 40, 12, {70, 10, 10}) - rod(10, 30, {30, 30, 0})},
            {"gusset", box(60, 60, 10) + box(10, 60, 60) + gusset},
            {"dimple", block - BRepPrimAPI_MakeSphere(gp_Pnt(50, 30, 34), 10).Shape()},
        },
        folder);
}

void write_kin(const std::string &folder)
{
    const Shape bracket = angle_bracket(24);
    gp_Trsf mirror, larger;
    mirror.SetMirror(gp_Ax2(gp::Origin(), gp::DY()));
    larger.SetScale(gp::Origin(), 1.5);
    write_all({{"bracket", bracket},
               {"turned", transformed(bracket, pose(2))},
               {"mirrored", transformed(transformed(bracket, mirror), pose(3))},
               {"scaled", transformed(bracket, larger)},
               {"hole-added", bracket - rod(5, 12, {70, 40, 0})},
               {"pocket-resized", angle_bracket(30)}},
              folder);
}
