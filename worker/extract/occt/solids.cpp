#include "worker/extract/occt/solids.hpp"

#include "worker/extract/occt/thresholds.hpp"

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <Precision.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>

#include <algorithm>

namespace
{

using Shapes = std::vector<TopoDS_Shape>;

// How many of a shell's vertices have to lie in a solid's material for the shell to be a void.
// More tell a void more surely from a body that reaches into another, and take longer.
constexpr int VOID_TEST_VERTICES = 12;

// The shapes of one kind within a shape, but for those within one of the kind `outside`.
Shapes list(const TopoDS_Shape &shape, TopAbs_ShapeEnum kind,
            TopAbs_ShapeEnum outside = TopAbs_SHAPE)
{
    Shapes shapes;
    for (TopExp_Explorer at(shape, kind, outside); at.More(); at.Next())
        shapes.push_back(at.Current());
    return shapes;
}

TopoDS_Solid solid_of(const Shapes &shells)
{
    TopoDS_Solid solid;
    TopoDS_Builder().MakeSolid(solid);
    for (const TopoDS_Shape &shell : shells)
        TopoDS_Builder().Add(solid, shell);
    return solid;
}

TopoDS_Shell shell_of(const TopoDS_Shape &face)
{
    TopoDS_Shell shell;
    TopoDS_Builder().MakeShell(shell);
    TopoDS_Builder().Add(shell, face);
    return shell;
}

// Its mass is the volume, which is negative where the faces point inwards.
GProp_GProps measure(const TopoDS_Shape &shape)
{
    GProp_GProps properties;
    BRepGProp::VolumeProperties(shape, properties);
    return properties;
}

bool is_closed(const TopoDS_Shape &shell)
{
    return has_faces(shell) && BRep_Tool::IsClosed(shell);
}

// A solid while shells are sorted into it.
struct GrowingSolid {
    Solid solid;
    size_t place = 0; // of its outer shell in the file; faces are numbered in that order
    Bnd_Box box;
};

GrowingSolid start_solid(const Solid &solid, size_t place)
{
    GrowingSolid growing;
    growing.solid = solid;
    growing.place = place;
    BRepBndLib::Add(solid.shape, growing.box);
    return growing;
}

bool has_in_its_material(const GrowingSolid &outer, const GrowingSolid &inner)
{
    if (inner.solid.volume >= outer.solid.volume)
        return false;

    const TopTools_IndexedMapOfShape vertices = sub_shapes(inner.solid.shape, TopAbs_VERTEX);
    std::vector<gp_Pnt> points;
    const int step = std::max(1, vertices.Extent() / VOID_TEST_VERTICES);
    for (int i = 1; i <= vertices.Extent(); i += step)
        points.push_back(BRep_Tool::Pnt(TopoDS::Vertex(vertices(i))));

    const auto is_outside_box = [&](const gp_Pnt &point) { return outer.box.IsOut(point); };
    if (points.empty() || std::any_of(points.begin(), points.end(), is_outside_box))
        return false;

    BRepClass3d_SolidClassifier classifier(outer.solid.shape);
    return std::all_of(points.begin(), points.end(), [&](const gp_Pnt &point) {
        classifier.Perform(point, Precision::Confusion());
        return classifier.State() == TopAbs_IN;
    });
}

void add_void(GrowingSolid &outer, const GrowingSolid &inner)
{
    Shapes shells = list(outer.solid.shape, TopAbs_SHELL);
    const TopoDS_Shape turned = list(inner.solid.shape, TopAbs_SHELL).front().Reversed();
    shells.insert(inner.place < outer.place ? shells.begin() : shells.end(), turned);
    outer.solid.shape = solid_of(shells);
    outer.solid.volume -= inner.solid.volume;
}

// Whether it is the surface of that solid once more, as CAD systems keep it to refer to.
bool is_skin_of(const GrowingSolid &solid, const GrowingSolid &shell)
{
    const double volume = solid.solid.volume;
    if (std::abs(shell.solid.volume - volume) > SKIN_VOLUME_SHARE * volume)
        return false;
    const gp_Pnt centre = measure(solid.solid.shape).CentreOfMass();
    return centre.Distance(measure(shell.solid.shape).CentreOfMass()) <= SEWING_GAP;
}

Solid facing_outwards(const TopoDS_Shape &shell)
{
    Solid solid;
    solid.shape = solid_of({shell});
    solid.volume = measure(solid.shape).Mass();
    if (solid.volume < 0) {
        solid.shape = solid_of({shell.Reversed()});
        solid.volume = -solid.volume;
    }
    return solid;
}

// Gives the solids with the closed shells added, each as a void or as a new solid. The largest
// shells go first, so each finds the solids around it, with their voids, already there.
std::vector<Solid> add_shells(const std::vector<Solid> &solids, const Shapes &shells)
{
    if (shells.empty())
        return solids;

    std::vector<GrowingSolid> grown;
    grown.reserve(solids.size() + shells.size());
    for (const Solid &solid : solids)
        grown.push_back(start_solid(solid, grown.size()));
    std::vector<GrowingSolid> waiting;
    waiting.reserve(shells.size());
    for (const TopoDS_Shape &shell : shells)
        waiting.push_back(start_solid(facing_outwards(shell), solids.size() + waiting.size()));
    std::stable_sort(waiting.begin(), waiting.end(),
                     [](const auto &a, const auto &b) { return a.solid.volume > b.solid.volume; });

    for (const GrowingSolid &shell : waiting) {
        const auto given_end = grown.begin() + static_cast<ptrdiff_t>(solids.size());
        if (std::any_of(grown.begin(), given_end,
                        [&](const auto &solid) { return is_skin_of(solid, shell); }))
            continue;

        const auto around = std::find_if(grown.begin(), grown.end(), [&](const auto &solid) {
            return has_in_its_material(solid, shell);
        });
        if (around == grown.end())
            grown.push_back(shell);
        else
            add_void(*around, shell);
    }

    std::sort(grown.begin(), grown.end(),
              [](const auto &a, const auto &b) { return a.place < b.place; });
    std::vector<Solid> all;
    all.reserve(grown.size());
    for (const GrowingSolid &growing : grown)
        all.push_back(growing.solid);
    return all;
}

// Whether the solid is one lump that faces the right way: one of its shells holds a volume, and any
// others take a smaller one away.
bool is_sound(const Shapes &shells, double volume)
{
    if (volume < 0)
        return false;
    const auto faces_outwards = [](const TopoDS_Shape &shell) { return measure(shell).Mass() > 0; };
    return shells.size() == 1 || std::count_if(shells.begin(), shells.end(), faces_outwards) == 1;
}

// The solids that the shape has as such, turned right. Which way an open shell faces can't be told
// from its volume, so a solid with one stays as it is.
std::vector<Solid> declared_solids(const TopoDS_Shape &shape)
{
    std::vector<Solid> solids;
    for (const TopoDS_Shape &declared : list(shape, TopAbs_SOLID)) {
        if (!has_faces(declared))
            continue;
        const Shapes shells = list(declared, TopAbs_SHELL);
        const double volume = measure(declared).Mass();
        if (is_sound(shells, volume) || !std::all_of(shells.begin(), shells.end(), is_closed)) {
            solids.push_back({declared, std::abs(volume)});
            continue;
        }
        const std::vector<Solid> lumps = add_shells({}, shells);
        solids.insert(solids.end(), lumps.begin(), lumps.end());
    }
    return solids;
}

void copy_origin(FaceOrigins &origins, ShapeKey from, ShapeKey to)
{
    const auto entity = origins.step_ids.find(from);
    if (entity != origins.step_ids.end())
        origins.step_ids[to] = entity->second;
    const auto name = origins.body_names.find(from);
    if (name != origins.body_names.end())
        origins.body_names[to] = name->second;
}

// Faces that were joined where their edges meet.
struct Sewn {
    Shapes closed; // shells
    Shapes open;   // shells and lone faces
    uint32_t lost_faces = 0;
};

Sewn sew(const TopoDS_Shape &loose, FaceOrigins &origins)
{
    Sewn sewn;
    if (!has_faces(loose))
        return sewn;

    BRepBuilderAPI_Sewing sewing(SEWING_GAP);
    sewing.Add(loose);
    sewing.Perform();
    const TopoDS_Shape &result = sewing.SewedShape();

    for (const TopoDS_Shape &face : list(loose, TopAbs_FACE)) {
        const TopoDS_Shape new_face = sewing.ModifiedSubShape(face);
        copy_origin(origins, key_of(face), key_of(new_face));
        origins.kept_alive.push_back(new_face);
    }
    const int lost =
        sub_shapes(loose, TopAbs_FACE).Extent() - sub_shapes(result, TopAbs_FACE).Extent();
    sewn.lost_faces = static_cast<uint32_t>(std::max(lost, 0));

    for (const TopoDS_Shape &shell : list(result, TopAbs_SHELL))
        (is_closed(shell) ? sewn.closed : sewn.open).push_back(shell);
    // A ball or a ring is closed by one face.
    for (const TopoDS_Shape &face : list(result, TopAbs_FACE, TopAbs_SHELL)) {
        if (is_closed(shell_of(face)))
            sewn.closed.push_back(shell_of(face));
        else
            sewn.open.push_back(face);
    }
    return sewn;
}

void append(Sewn &sewn, const Sewn &more)
{
    sewn.closed.insert(sewn.closed.end(), more.closed.begin(), more.closed.end());
    sewn.open.insert(sewn.open.end(), more.open.begin(), more.open.end());
    sewn.lost_faces += more.lost_faces;
}

// Lists a shape's innermost groups: its shells, its lone faces, and its compounds of faces alone.
void list_groups(const TopoDS_Shape &shape, Shapes &groups)
{
    bool has_groups = false;
    for (TopoDS_Iterator child(shape); child.More(); child.Next())
        if (child.Value().ShapeType() == TopAbs_COMPOUND ||
            child.Value().ShapeType() == TopAbs_SHELL)
            has_groups = true;
    if (!has_groups) {
        groups.push_back(shape);
        return;
    }
    for (TopoDS_Iterator child(shape); child.More(); child.Next())
        list_groups(child.Value(), groups);
}

// The parts of an assembly touch, and would be sewn to each other. So each group of faces is first
// sewn by itself, and only those that don't close are then sewn together.
Sewn sew_by_groups(const TopoDS_Shape &shape, FaceOrigins &origins)
{
    Shapes groups;
    list_groups(shape, groups);
    if (groups.size() == 1)
        return sew(shape, origins);

    Sewn sewn;
    TopoDS_Compound rest = empty_compound();
    for (const TopoDS_Shape &group : groups) {
        Sewn alone;
        if (sub_shapes(group, TopAbs_FACE).Extent() > 1)
            alone = sew(group, origins);
        if (!alone.closed.empty() && alone.open.empty())
            append(sewn, alone);
        else
            TopoDS_Builder().Add(rest, group);
    }
    append(sewn, sew(rest, origins));
    return sewn;
}

// The faces beside a shape's solids.
struct LooseFaces {
    TopoDS_Compound of_broken_solids = empty_compound();
    TopoDS_Compound others = empty_compound();
};

LooseFaces sort_loose_faces(const TopoDS_Shape &shape, const FaceOrigins &origins)
{
    LooseFaces loose;
    for (const TopoDS_Shape &face : list(shape, TopAbs_FACE, TopAbs_SOLID)) {
        const bool is_declared = origins.of_solids.count(key_of(face)) > 0;
        TopoDS_Builder().Add(is_declared ? loose.of_broken_solids : loose.others, face);
    }
    return loose;
}

} // namespace

PartShape find_part_shape(const TopoDS_Shape &shape, FaceOrigins &origins)
{
    const std::vector<Solid> declared = declared_solids(shape);
    Sewn sewn;
    if (declared.empty()) {
        sewn = sew_by_groups(shape, origins);
    } else {
        const LooseFaces loose = sort_loose_faces(shape, origins);
        sewn = sew(loose.of_broken_solids, origins);
        const Shapes closed = sew(loose.others, origins).closed;
        sewn.closed.insert(sewn.closed.end(), closed.begin(), closed.end());
    }

    PartShape part;
    part.solids = add_shells(declared, sewn.closed);
    part.all_closed = sewn.open.empty();
    part.lost_faces = sewn.lost_faces;
    for (const Solid &solid : part.solids)
        TopoDS_Builder().Add(part.shape, solid.shape);
    for (const TopoDS_Shape &open : sewn.open)
        TopoDS_Builder().Add(part.shape, open);
    return part;
}

TopoDS_Shape with_shells_closed(const TopoDS_Shape &shape)
{
    Shapes closed;
    for (const TopoDS_Shape &shell : list(shape, TopAbs_SHELL, TopAbs_SOLID))
        if (is_closed(shell))
            closed.push_back(shell);
    if (closed.empty())
        return shape;

    TopoDS_Compound solids = empty_compound();
    for (const Solid &solid : add_shells(declared_solids(shape), closed))
        TopoDS_Builder().Add(solids, solid.shape);
    return solids;
}
