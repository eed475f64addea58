// Models the sample parts, for the demo and the tests.
//
//     akin-samples DIR                  mechanical parts, as STEP
//     akin-samples --formats DIR        one plate as STEP, IGES and BREP, and an assembly
//     akin-samples --turn FROM TO ...   turned and moved copies of STEP files
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <IGESControl_Writer.hxx>
#include <Interface_Static.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Message_PrinterOStream.hxx>
#include <STEPControl_Reader.hxx>
#include <STEPControl_Writer.hxx>
#include <TopoDS_Compound.hxx>

#include <filesystem>
#include <iostream>
#include <string>
#include <vector>

namespace
{

using Shape = TopoDS_Shape;

Shape operator+(const Shape &a, const Shape &b)
{
    return BRepAlgoAPI_Fuse(a, b).Shape();
}

Shape operator-(const Shape &a, const Shape &b)
{
    return BRepAlgoAPI_Cut(a, b).Shape();
}

Shape box(double length, double width, double height, const gp_Pnt &corner = {})
{
    return BRepPrimAPI_MakeBox(corner, length, width, height).Shape();
}

Shape rod(double diameter, double height, const gp_Pnt &foot = {}, const gp_Dir &axis = gp::DZ())
{
    return BRepPrimAPI_MakeCylinder(gp_Ax2(foot, axis), diameter / 2, height).Shape();
}

// The hole for a cap screw, down from a point.
Shape counterbore(double screw, const gp_Pnt &top)
{
    return rod(screw * 1.8, screw, top, -gp::DZ()) + rod(screw * 1.1, 100, top, -gp::DZ());
}

Shape ring(double diameter, double tube, double height)
{
    return BRepPrimAPI_MakeTorus(gp_Ax2({0, 0, height}, gp::DZ()), diameter / 2, tube / 2).Shape();
}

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

gp_Trsf pose(double seed)
{
    gp_Trsf turn;
    turn.SetRotation(gp_Ax1({13, -7, 40}, gp_Dir(sin(seed), cos(2 * seed), 0.6)), 0.4 + seed);
    return turn;
}

void write_step(const Shape &shape, const std::string &path)
{
    STEPControl_Writer writer;
    Interface_Static::SetIVal("write.step.assembly", 2);
    if (writer.Transfer(shape, STEPControl_AsIs) != IFSelect_RetDone ||
        writer.Write(path.c_str()) != IFSelect_RetDone)
        throw std::runtime_error("can't write " + path);
}

void write_parts(const std::string &folder)
{
    const std::vector<std::pair<std::string, Shape>> parts = {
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
        {"locating-pin", rod(10, 20) + rod(16, 3, {0, 0, 20}) +
                             BRepPrimAPI_MakeCone(gp_Ax2({0, 0, 23}, gp::DZ()), 6, 3, 9).Shape()},
        {"slide", box(90, 40, 20) - box(90, 12, 8, {0, 14, 12}) - rod(5, 20, {10, 7, 0}) -
                      rod(5, 20, {80, 33, 0})},
        {"housing",
         box(80, 60, 40) - box(70, 50, 36, {5, 5, 4}) - rod(20, 80, {0, 30, 22}, gp::DX())},
    };
    for (const auto &[name, shape] : parts)
        write_step(shape, std::filesystem::path(folder) / (name + ".step"));
}

void write_formats(const std::string &folder)
{
    const Shape part = plate(), pin = rod(8, 30);
    write_step(part, folder + "/plate.step");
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
}

void turn(const std::string &from, const std::string &to, double seed)
{
    STEPControl_Reader reader;
    if (reader.ReadFile(from.c_str()) != IFSelect_RetDone || !reader.TransferRoots())
        throw std::runtime_error("can't read " + from);
    write_step(BRepBuilderAPI_Transform(reader.OneShape(), pose(seed), true).Shape(), to);
}

} // namespace

int main(int argc, char **argv)
try {
    Message::DefaultMessenger()->RemovePrinters(STANDARD_TYPE(Message_PrinterOStream));
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.empty())
        throw std::runtime_error("usage: akin-samples [--formats] DIR | --turn FROM TO ...");
    if (words[0] == "--turn") {
        for (size_t i = 1; i + 1 < words.size(); i += 2)
            turn(words[i], words[i + 1], static_cast<double>(i));
        return 0;
    }
    std::filesystem::create_directories(words.back());
    (words[0] == "--formats" ? write_formats : write_parts)(words.back());
    return 0;
} catch (const std::exception &failure) {
    std::cerr << "akin-samples: " << failure.what() << '\n';
    return 1;
} catch (...) {
    std::cerr << "akin-samples: OCCT could not model a part\n";
    return 1;
}
