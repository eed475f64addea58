// New solids: a sketch, a part without some of its features, or those features alone.
#include "worker/extract/occt/geometry.hpp"

extern "C" {
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "common/shape/fdag.h"
#include "worker/extract/formats/sketch.h"
}

#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Defeaturing.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <STEPConstruct.hxx>
#include <STEPControl_Writer.hxx>
#include <StepRepr_RepresentationItem.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <XSControl_TransferWriter.hxx>
#include <XSControl_WorkSession.hxx>

namespace
{

using Faces = std::vector<TopoDS_Shape>;

size_t count_of(const TopoDS_Shape &shape, TopAbs_ShapeEnum kind)
{
    TopTools_IndexedMapOfShape shapes;
    TopExp::MapShapes(shape, kind, shapes);
    return static_cast<size_t>(shapes.Extent());
}

Faces pieces_of(const TopTools_IndexedMapOfShape &pieces, const struct part &part, struct ids faces)
{
    Faces found;
    EACH_ID (id, faces) {
        const struct face *face = part_face(&part, id);
        EACH_IN (member, face->members, face->member_count)
            found.push_back(pieces(static_cast<int>(*member)));
    }
    return found;
}

// Defeaturing reports most failures as warnings, and can seal a slot into a void. Each group's
// faces are followed into the result; false leaves all as it was.
bool remove_faces(TopoDS_Shape &shape, const Faces &faces, std::vector<Faces> &groups)
{
    BRepAlgoAPI_Defeaturing remover;
    remover.SetShape(shape);
    for (const TopoDS_Shape &face : faces)
        remover.AddFaceToRemove(face);
    remover.Build();
    if (!remover.IsDone() || remover.HasWarnings() || !has_faces(remover.Shape()) ||
        count_of(remover.Shape(), TopAbs_SHELL) > count_of(shape, TopAbs_SHELL) ||
        !BRepCheck_Analyzer(remover.Shape()).IsValid())
        return false;
    for (Faces &group : groups) {
        Faces followed;
        for (const TopoDS_Shape &face : group) {
            const TopTools_ListOfShape &changed = remover.Modified(face);
            followed.insert(followed.end(), changed.begin(), changed.end());
            if (changed.IsEmpty() && !remover.IsDeleted(face))
                followed.push_back(face);
        }
        group = followed;
    }
    shape = remover.Shape();
    return true;
}

// All at once if OCCT can; else one node after another, leaves first, for as long as that helps.
TopoDS_Shape without(struct arena *arena, TopoDS_Shape shape, const struct part &part,
                     struct ids nodes)
{
    TopTools_IndexedMapOfShape pieces;
    TopExp::MapShapes(shape, TopAbs_FACE, pieces);
    const uint32_t *rounds = fdag_rounds(arena, &part.history);
    std::vector<uint32_t> order(nodes.items, nodes.items + nodes.count);
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return rounds[a] < rounds[b]; });
    std::vector<Faces> groups;
    groups.reserve(order.size());
    for (uint32_t id : order)
        groups.push_back(pieces_of(pieces, part, part.history.nodes[id - 1].faces));
    for (bool progress = true; progress;) {
        Faces all;
        for (const Faces &group : groups)
            all.insert(all.end(), group.begin(), group.end());
        if (all.empty() || remove_faces(shape, all, groups))
            return shape;
        progress = false;
        for (size_t i = 0; i < groups.size() && groups.size() > 1; i++)
            if (!groups[i].empty() && remove_faces(shape, Faces(groups[i]), groups)) {
                groups[i].clear();
                progress = true;
            }
    }
    size_t stuck = 0;
    while (groups[stuck].empty())
        stuck++;
    throw Refusal(STATUS_UNSUPPORTED, std::string("the solid could not be closed without ") +
                                          part.history.nodes[order[stuck] - 1].name);
}

// The faces of the solid that lie on one that the sub-part is attached to get that one's number.
void name_attachments(STEPControl_Writer &writer, const TopoDS_Shape &solid,
                      const struct brep &brep, const struct subpart &subpart)
{
    for (TopExp_Explorer at(solid, TopAbs_FACE); at.More(); at.Next()) {
        struct surface form = Surface(TopoDS::Face(at.Current())).form;
        if (!subpart.subtractive) {
            form.axis = form.type == FACE_PLANE ? vec_scale(form.axis, -1) : form.axis;
            form.convexity = form.convexity == TRANSITORY ? TRANSITORY
                             : form.convexity == CONVEX   ? CONCAVE
                                                          : CONVEX;
        }
        const Handle(StepRepr_RepresentationItem) item =
            STEPConstruct::FindEntity(writer.WS()->TransferWriter()->FinderProcess(), at.Current());
        EACH_ID (id, subpart.attached_to)
            if (!item.IsNull() &&
                surfaces_same(&form,
                              &brep.faces[part_face(brep.part, id) - brep.part->faces].surface))
                item->SetName(new TCollection_HAsciiString(
                    ("attaches to face " + std::to_string(id)).c_str()));
    }
}

} // namespace

TopoDS_Shape build_sketch(struct arena *arena, struct bytes text)
{
    struct primitive *primitives = nullptr;
    size_t count = 0;
    require(
        [&](struct error *error) { return sketch_parse(arena, text, &primitives, &count, error); });
    TopoDS_Shape shape;
    EACH_IN (primitive, primitives, count) {
        const struct vec size = primitive->size;
        TopoDS_Shape next =
            primitive->is_cylinder
                ? BRepPrimAPI_MakeCylinder(gp_Ax2(xyz_of(primitive->at), xyz_of(primitive->axis)),
                                           size.x / 2, size.z)
                      .Shape()
                : BRepPrimAPI_MakeBox(
                      gp_Pnt(xyz_of(vec_sub(primitive->at, vec_at(size.x / 2, size.y / 2, 0)))),
                      size.x, size.y, size.z)
                      .Shape();
        if (has_faces(shape))
            shape = primitive->cut ? BRepAlgoAPI_Cut(shape, next).Shape()
                                   : BRepAlgoAPI_Fuse(shape, next).Shape();
        else if (!primitive->cut)
            shape = next;
    }
    if (!has_faces(shape))
        throw Refusal(STATUS_INVALID, "the sketch leaves no material");
    return shape;
}

enum status occt_write(struct arena *arena, const struct parts_read *read,
                       const struct piece *piece, const struct extract_request *request,
                       struct bytes *output, struct error *error)
{
    return guarded(error, [&] {
        const TopoDS_Shape &whole =
            static_cast<std::vector<TopoDS_Shape> *>(read->solids)->at(piece->index);
        const struct brep &brep = read->breps[piece->index];
        TopoDS_Shape solid = without(arena, whole, *brep.part, piece->nodes);
        if (piece->subpart)
            solid = piece->subpart->subtractive ? BRepAlgoAPI_Cut(solid, whole).Shape()
                                                : BRepAlgoAPI_Cut(whole, solid).Shape();
        if (!has_faces(solid) || (piece->subpart && !BRepCheck_Analyzer(solid).IsValid()))
            throw Refusal(STATUS_UNSUPPORTED,
                          "the sub-part leaves no valid solid of its own in the finished part");
        if (request->task.output == OUTPUT_MESH) {
            struct brep made = {};
            made.part = ARENA_NEW(arena, struct part);
            describe_shape(arena, solid, {}, made);
            *output = pack(arena, &mesh_schema, &made.mesh);
            return;
        }
        STEPControl_Writer writer;
        const char *path = arena_format(arena, "%s/.akin-output", request->folder);
        bool transferred = writer.Transfer(solid, STEPControl_AsIs) == IFSelect_RetDone;
        if (transferred && piece->subpart)
            name_attachments(writer, solid, brep, *piece->subpart);
        if (!transferred || writer.Write(path) != IFSelect_RetDone)
            throw Refusal(STATUS_IO, "the solid could not be written as STEP");
        require([&](struct error *failure) { return file_read(arena, path, output, failure); });
    });
}
