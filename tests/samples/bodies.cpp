// Parts of several bodies, and solids as careless exporters write them: inside out, as loose faces
// or shells, and far from the origin.
#include "modelling.hpp"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <IGESBasic_Name.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESControl_Writer.hxx>
#include <IGESData_IGESModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Solid.hxx>
#include <gp_Ax2.hxx>

namespace
{

Shape together(const std::vector<Shape> &shapes)
{
    TopoDS_Compound compound;
    BRep_Builder().MakeCompound(compound);
    for (const Shape &shape : shapes)
        BRep_Builder().Add(compound, shape);
    return compound;
}

Shape first(const Shape &shape, TopAbs_ShapeEnum kind)
{
    return TopExp_Explorer(shape, kind).Current();
}

Shape shell_of(const Shape &solid)
{
    return first(solid, TopAbs_SHELL);
}

Shape solid_of(const std::vector<Shape> &shells)
{
    TopoDS_Solid solid;
    BRep_Builder().MakeSolid(solid);
    for (const Shape &shell : shells)
        BRep_Builder().Add(solid, shell);
    return solid;
}

Shape shifted(const Shape &shape, const gp_Vec &by)
{
    gp_Trsf shift;
    shift.SetTranslation(by);
    return transformed(shape, shift);
}

// IGES has solids only in its B-rep mode, and else loose faces.
enum IgesMode { IGES_FACES = 0, IGES_SOLIDS = 1 };

// Gives the first solids these names.
void name_solids(IGESData_IGESModel &model, const std::vector<std::string> &names)
{
    const int solid_type = 186;
    auto name = names.begin();
    for (int i = 1; i <= model.NbEntities() && name != names.end(); i++) {
        if (model.Entity(i)->TypeNumber() != solid_type)
            continue;
        const Handle(IGESBasic_Name) property = new IGESBasic_Name;
        property->Init(1, new TCollection_HAsciiString(name->c_str()));
        model.Entity(i)->AddProperty(property);
        model.AddEntity(property);
        ++name;
    }
}

void write_iges(const Shape &shape, IgesMode mode, const std::string &path,
                const std::vector<std::string> &names = {})
{
    IGESControl_Controller::Init();
    IGESControl_Writer writer("MM", mode);
    writer.AddShape(shape);
    name_solids(*writer.Model(), names);
    writer.Write(path.c_str());
}

void write_breps(const Named &shapes, const std::string &folder)
{
    for (const auto &[name, shape] : shapes)
        BRepTools::Write(shape, std::string(folder).append("/" + name + ".brp").c_str());
}

} // namespace

void write_bodies(const std::string &folder)
{
    const Shape plate = first(box(50, 30, 4) - rod(6, 4, {12, 10, 0}), TopAbs_SOLID);
    const Shape pin = first(filleted(rod(6, 16) + rod(10, 3, {0, 0, 16}), 0.5,
                                     [](const gp_Pnt &middle) { return middle.Z() > 18; }),
                            TopAbs_SOLID);
    const Shape screw = shifted(pin, {12, 10, -12});
    const Shape bracket =
        first(box(20, 12, 3) + box(3, 12, 9) - rod(3, 3, {14, 3, 0}), TopAbs_SOLID);
    gp_Trsf mirror;
    mirror.SetMirror(gp_Ax2({-10, 0, 0}, gp::DX()));

    const Shape kit = together({plate, screw, transformed(shifted(pin, {200, 0, 0}), pose(1)),
                                transformed(shifted(pin, {400, 0, 0}), pose(2))});
    const Shape cube = box(30, 30, 30);
    const Shape core = box(10, 10, 10, {5, 6, 7});
    const Shape grain = box(2, 2, 2, {8, 9, 10});
    const Shape loose_face = first(box(70, 70, 1, {-20, 0, 0}), TopAbs_FACE);

    write_all({{"plate", plate},
               {"pin", transformed(pin, pose(3))},
               {"kit", kit},
               {"hands", together({bracket, transformed(bracket, mirror)})},
               {"solid-and-shell", together({shell_of(plate), screw})},
               {"solid-and-its-skin", together({plate, shell_of(shifted(plate, {0, 0, 0}))})},
               {"solid-and-face", together({plate, loose_face})},
               {"near", together({transformed(bracket, pose(4))})},
               {"far", shifted(transformed(bracket, pose(4)), {4e6, -7e7, 2e5})}},
              folder, Solids::BODIES);
    write_iges(kit, IGES_SOLIDS, folder + "/kit.igs");
    write_iges(kit, IGES_SOLIDS, folder + "/named.igs", {"Plate", "Rivet"});
    write_iges(kit, IGES_FACES, folder + "/kit-faces.igs");
    write_iges(together({core, cube}), IGES_FACES, folder + "/hollow.igs");
    write_iges(together({cube, core, grain}), IGES_FACES, folder + "/rattle.igs");
    BinTools::Write(plate, (folder + "/binary.brep").c_str());

    write_breps(
        {{"plate", plate},
         {"pin", pin},
         {"screw", screw},
         {"shell", shell_of(plate)},
         {"face", loose_face},
         {"notched", plate - box(5, 5, 4)},
         {"inside-out", solid_of({shell_of(plate).Reversed()})},
         {"void-inside-out", solid_of({shell_of(cube), shell_of(core)})},
         {"hollow-inside-out", solid_of({shell_of(cube).Reversed(), shell_of(core)})},
         {"far-inside-out", solid_of({shell_of(shifted(plate, {3e7, 5e7, -9e7})).Reversed()})}},
        folder);
}
