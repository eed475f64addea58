#include "modelling.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepAlgoAPI_Common.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepFilletAPI_MakeChamfer.hxx>
#include <BRepFilletAPI_MakeFillet.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <BRep_Builder.hxx>
#include <Interface_Static.hxx>
#include <STEPControl_Writer.hxx>
#include <TopExp.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>

#include <algorithm>
#include <filesystem>
#include <random>

namespace
{

template <typename Maker> Shape blended(const Shape &shape, double size, const EdgeTest &test)
{
    Maker maker(shape);
    TopTools_IndexedMapOfShape edges;
    TopExp::MapShapes(shape, TopAbs_EDGE, edges);
    for (int i = 1; i <= edges.Extent(); i++) {
        BRepAdaptor_Curve curve(TopoDS::Edge(edges(i)));
        if (test(curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2)))
            maker.Add(size, TopoDS::Edge(edges(i)));
    }
    return maker.Shape();
}

} // namespace

Shape operator+(const Shape &a, const Shape &b)
{
    return BRepAlgoAPI_Fuse(a, b).Shape();
}
Shape operator-(const Shape &a, const Shape &b)
{
    return BRepAlgoAPI_Cut(a, b).Shape();
}
Shape operator&(const Shape &a, const Shape &b)
{
    return BRepAlgoAPI_Common(a, b).Shape();
}

Shape box(double length, double width, double height, const gp_Pnt &corner)
{
    return BRepPrimAPI_MakeBox(corner, length, width, height).Shape();
}
Shape rod(double diameter, double height, const gp_Pnt &foot, const gp_Dir &axis)
{
    return BRepPrimAPI_MakeCylinder(gp_Ax2(foot, axis), diameter / 2, height).Shape();
}
Shape cone(double bottom, double top, double height, const gp_Pnt &foot, const gp_Dir &axis)
{
    return BRepPrimAPI_MakeCone(gp_Ax2(foot, axis), bottom / 2, top / 2, height).Shape();
}
Shape ring(double diameter, double tube, double height)
{
    return BRepPrimAPI_MakeTorus(gp_Ax2({0, 0, height}, gp::DZ()), diameter / 2, tube / 2).Shape();
}

Shape prism(int sides, double diameter, double height, const gp_Pnt &foot)
{
    BRepBuilderAPI_MakePolygon outline;
    for (int i = 0; i < sides; i++)
        outline.Add(foot.Translated(
            gp_Vec(cos(2 * M_PI * i / sides), sin(2 * M_PI * i / sides), 0) * diameter / 2));
    outline.Close();
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(outline.Wire()).Face(),
                                 gp_Vec(0, 0, height))
        .Shape();
}

Shape counterbore(double screw, const gp_Pnt &top)
{
    return rod(screw * 1.8, screw, top, -gp::DZ()) + rod(screw * 1.1, 100, top, -gp::DZ());
}
Shape filleted(const Shape &shape, double radius, const EdgeTest &test)
{
    return blended<BRepFilletAPI_MakeFillet>(shape, radius, test);
}
Shape chamfered(const Shape &shape, double distance, const EdgeTest &test)
{
    return blended<BRepFilletAPI_MakeChamfer>(shape, distance, test);
}
Shape transformed(const Shape &shape, const gp_Trsf &transformation)
{
    return BRepBuilderAPI_Transform(shape, transformation, true).Shape();
}

gp_Trsf pose(double seed)
{
    gp_Trsf turn;
    turn.SetRotation(gp_Ax1({13, -7, 40}, gp_Dir(sin(seed), cos(2 * seed), 0.6)), 0.4 + seed);
    return turn;
}

Shape renumbered(const Shape &shape, unsigned seed)
{
    if (shape.ShapeType() == TopAbs_FACE)
        return shape;

    std::vector<Shape> members;
    for (TopoDS_Iterator member(shape); member.More(); member.Next())
        members.push_back(renumbered(member.Value(), seed));
    if (shape.ShapeType() == TopAbs_SHELL)
        std::shuffle(members.begin(), members.end(), std::mt19937(seed));

    Shape copy = shape.EmptyCopied();
    copy.Closed(shape.Closed());
    for (const Shape &member : members)
        BRep_Builder().Add(copy, member);
    return copy;
}

void write_step(const Shape &shape, const std::string &path, Solids solids)
{
    const int as_one_product = 0;
    const int as_assembly_if_several = 2;
    STEPControl_Writer writer;
    Interface_Static::SetIVal("write.step.assembly",
                              solids == Solids::BODIES ? as_one_product : as_assembly_if_several);
    if (writer.Transfer(shape, STEPControl_AsIs) != IFSelect_RetDone ||
        writer.Write(path.c_str()) != IFSelect_RetDone)
        throw std::runtime_error("can't write " + path);
}

void write_all(const Named &parts, const std::string &folder, Solids solids)
{
    for (const auto &[name, shape] : parts) {
        const std::filesystem::path path = std::filesystem::path(folder) / (name + ".step");
        std::filesystem::create_directories(path.parent_path());
        write_step(shape, path, solids);
    }
}
