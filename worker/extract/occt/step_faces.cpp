// Compares the faces that a STEP file declares with those that OCCT made of them. OCCT drops a face
// that it can't build and still reports success, and a part with faces missing must not pass for
// whole.
#include "worker/extract/occt/step.hpp"

#include <StepShape_ConnectedFaceSet.hxx>
#include <StepShape_Face.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepShape_ShellBasedSurfaceModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TransferBRep.hxx>

#include <cstring>
#include <strings.h>

namespace
{

// The faces of one shell, after the transfer.
struct ShellFaces {
    uint32_t lost = 0;
    ShapeKey survivor = nullptr; // any one that was made; it tells which product has the shell
};

// How many faces shells have lost, by their survivors. Those that have none left are under null.
using Losses = std::map<ShapeKey, uint32_t>;

bool type_name_contains(const StepShape_ConnectedFaceSet &shell, const char *word)
{
    return std::strstr(shell.DynamicType()->Name(), word) != nullptr;
}

// The faces of all products. A face may be made, and then be dropped when its shell is healed.
std::set<ShapeKey> faces_of_products(const Model &model)
{
    std::set<ShapeKey> faces;
    for (const Product &product : model.products)
        for (TopExp_Explorer face(product.shape, TopAbs_FACE); face.More(); face.Next())
            faces.insert(key_of(face.Current()));
    return faces;
}

// Notes the origin of each face that was made for a shell, and counts those that were not.
ShellFaces trace_shell(const StepTransfer &transfer, const StepShape_ConnectedFaceSet &shell,
                       const std::set<ShapeKey> &present, FaceOrigins &origins)
{
    ShellFaces faces;
    const bool is_closed = type_name_contains(shell, "ClosedShell");
    for (const Handle(StepShape_Face) & entity : shell.CfsFaces()->Array1()) {
        TopoDS_Shape shape;
        if (!entity.IsNull())
            shape = TransferBRep::ShapeResult(transfer.shapes, entity);

        // Healing may have split the face in several.
        bool is_present = false;
        for (TopExp_Explorer piece(shape, TopAbs_FACE); piece.More(); piece.Next()) {
            if (!present.count(key_of(piece.Current())))
                continue;
            is_present = true;
            faces.survivor = key_of(piece.Current());
            origins.step_ids[faces.survivor] = entity_number(*transfer.entities, entity);
            if (is_closed)
                origins.of_solids.insert(faces.survivor);
        }
        if (!is_present)
            faces.lost++;
    }
    return faces;
}

Losses trace_shells(const StepTransfer &transfer, const std::set<ShapeKey> &present, Model &model)
{
    const bool is_one_solid = model.products.size() == 1 && has_solids(model.products[0].shape);
    Losses losses;
    for (int i = 1; i <= transfer.entities->NbEntities(); i++) {
        // An oriented shell only lists the faces of another again.
        const auto shell =
            Handle(StepShape_ConnectedFaceSet)::DownCast(transfer.entities->Value(i));
        if (shell.IsNull() || shell->CfsFaces().IsNull() || type_name_contains(*shell, "Oriented"))
            continue;

        // Open shells beside a file's only solid are construction faces, and no loss to the part.
        const ShellFaces faces = trace_shell(transfer, *shell, present, model.origins);
        const bool is_construction = is_one_solid && type_name_contains(*shell, "OpenShell");
        if (faces.lost && !is_construction)
            losses[faces.survivor] += faces.lost;
    }
    return losses;
}

// The name of an entity that is a body, or "". Some exporters write NONE for no name.
std::string body_name(const Handle(Standard_Transient) & entity)
{
    const bool is_body = entity->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep)) ||
                         entity->IsKind(STANDARD_TYPE(StepShape_ShellBasedSurfaceModel));
    if (!is_body)
        return "";
    const Handle(TCollection_HAsciiString) name =
        Handle(StepRepr_RepresentationItem)::DownCast(entity)->Name();
    if (name.IsNull() || name->UsefullLength() == 0 || strcasecmp(name->ToCString(), "NONE") == 0)
        return "";
    return name->ToCString();
}

void name_bodies(const StepTransfer &transfer, const std::set<ShapeKey> &present,
                 FaceOrigins &origins)
{
    for (int i = 1; i <= transfer.entities->NbEntities(); i++) {
        const Handle(Standard_Transient) &entity = transfer.entities->Value(i);
        const std::string name = body_name(entity);
        if (name.empty())
            continue;
        const TopoDS_Shape shape = TransferBRep::ShapeResult(transfer.shapes, entity);
        for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
            if (present.count(key_of(face.Current())))
                origins.body_names[key_of(face.Current())] = name;
    }
}

// Takes the losses of a shape's own shells out of the list, and returns their sum.
uint32_t claim_losses(const TopoDS_Shape &shape, Losses &losses)
{
    uint32_t claimed = 0;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More() && !losses.empty(); face.Next()) {
        const auto loss = losses.find(key_of(face.Current()));
        if (loss == losses.end())
            continue;
        claimed += loss->second;
        losses.erase(loss);
    }
    return claimed;
}

uint32_t total_of(const Losses &losses)
{
    uint32_t total = 0;
    for (const auto &[survivor, lost] : losses)
        total += lost;
    return total;
}

} // namespace

void account_for_faces(const StepTransfer &transfer, Model &model)
{
    const std::set<ShapeKey> present = faces_of_products(model);
    name_bodies(transfer, present, model.origins);

    Losses losses = trace_shells(transfer, present, model);
    model.whole.lost_faces = total_of(losses);
    for (Product &product : model.products)
        product.lost_faces = claim_losses(product.shape, losses);

    // A loss that is in no known product may be in any, so it counts against all.
    const uint32_t unclaimed = total_of(losses);
    for (Product &product : model.products)
        product.lost_faces += unclaimed;
}
