// Builds the solid of a part, of one of its simplified levels or of a sub-part, and writes it as
// STEP or as a mesh.
#include "worker/extract/occt/describe.hpp"
#include "worker/extract/occt/simplify/simplify.hpp"
#include "worker/extract/occt/topology.hpp"

extern "C" {
#include "common/base/file.h"
#include "common/codec/pack.h"
}

#include <STEPConstruct.hxx>
#include <STEPControl_Writer.hxx>
#include <StepRepr_RepresentationItem.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopoDS.hxx>
#include <Transfer_FinderProcess.hxx>
#include <XSControl_TransferWriter.hxx>
#include <XSControl_WorkSession.hxx>

#include <cassert>

namespace
{

TopoDS_Shape build_solid(struct arena *arena, const TopoDS_Shape &whole, const struct part &part,
                         const struct solid_selection &selection, struct ids &kept)
{
    if (selection.subpart)
        return solid_of_subpart(arena, whole, part, *selection.subpart);
    return simplify(arena, whole, part, selection.nodes, kept);
}

// The same surface with the material on its other side.
struct surface turned_over(struct surface surface)
{
    if (surface.type == FACE_PLANE)
        surface.axis = vec_scale(surface.axis, -1);

    if (surface.convexity == CONVEX)
        surface.convexity = CONCAVE;
    else if (surface.convexity == CONCAVE)
        surface.convexity = CONVEX;
    return surface;
}

const struct surface &surface_of_face(const struct brep &brep, uint32_t id)
{
    const struct face *face = part_face(brep.part, id);
    assert(face);
    return brep.faces[face - brep.part->faces].surface;
}

// Names the faces at which a sub-part's solid was cut from the part: "attaches to face 7". Such a
// face lies on the surface of a face that the sub-part is attached to. The top of a pocket's air
// faces the same way as that one, and the bottom of a boss faces against it.
void name_attachments(STEPControl_Writer &writer, const TopoDS_Shape &solid,
                      const struct brep &brep, const struct subpart &subpart)
{
    const Handle(Transfer_FinderProcess) transfer = writer.WS()->TransferWriter()->FinderProcess();
    for (TopExp_Explorer face(solid, TopAbs_FACE); face.More(); face.Next()) {
        struct surface surface = FaceGeometry(TopoDS::Face(face.Current())).surface;
        if (!subpart.subtractive)
            surface = turned_over(surface);

        const Handle(StepRepr_RepresentationItem) entity =
            STEPConstruct::FindEntity(transfer, face.Current());
        if (entity.IsNull())
            continue;

        EACH_ID (id, subpart.attached_to) {
            if (!surfaces_same(&surface, &surface_of_face(brep, id)))
                continue;
            const std::string name = "attaches to face " + std::to_string(id);
            entity->SetName(new TCollection_HAsciiString(name.c_str()));
        }
    }
}

// OCCT 7.6 writes STEP only to a file, so the text passes through one in the request's folder.
struct bytes write_step(struct arena *arena, const TopoDS_Shape &solid, const struct brep &brep,
                        const struct subpart *subpart, const char *folder)
{
    STEPControl_Writer writer;
    const bool transferred = writer.Transfer(solid, STEPControl_AsIs) == IFSelect_RetDone;
    if (transferred && subpart)
        name_attachments(writer, solid, brep, *subpart);

    const char *path = arena_format(arena, "%s/.akin-output", folder);
    if (!transferred || writer.Write(path) != IFSelect_RetDone)
        throw Refusal(STATUS_IO, "the solid could not be written as STEP");

    struct bytes text;
    throw_on_error([&](struct error *error) { return file_read(arena, path, &text, error); });
    return text;
}

// The solid is described as a part of its own, so that its mesh has merged faces and their edges.
struct bytes write_mesh(struct arena *arena, const TopoDS_Shape &solid)
{
    struct brep brep = {};
    brep.part = ARENA_NEW(arena, struct part);
    describe_shape(arena, solid, StepIds(), brep);
    return pack(arena, &mesh_schema, &brep.mesh);
}

} // namespace

enum status occt_write(struct arena *arena, const struct cad_parts *cad,
                       const struct solid_selection *selection,
                       const struct extract_request *request, struct bytes *output,
                       struct ids *kept, struct error *error)
{
    assert(cad->solids && selection->part < cad->count);
    const TopoDS_Shape &whole = cad->solids->by_part[selection->part];
    const struct brep &brep = cad->breps[selection->part];
    return catch_as_error(error, [&] {
        const TopoDS_Shape solid = build_solid(arena, whole, *brep.part, *selection, *kept);
        if (request->task.output == OUTPUT_MESH)
            *output = write_mesh(arena, solid);
        else
            *output = write_step(arena, solid, brep, selection->subpart, request->folder);
    });
}
