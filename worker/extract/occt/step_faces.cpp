// Compares the faces that a STEP file declares with those that OCCT made of them. OCCT drops a face
// that it can't build and still reports success, and a part with faces missing must not pass for
// whole.
#include "worker/extract/occt/step.hpp"

#include <StepShape_ConnectedFaceSet.hxx>
#include <StepShape_Face.hxx>
#include <TransferBRep.hxx>

#include <cstring>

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

// Notes the entity of each face that was made for a shell, and counts those that were not.
ShellFaces trace_shell(const StepTransfer &transfer, const StepShape_ConnectedFaceSet &shell,
                       StepIds &step_ids)
{
    ShellFaces faces;
    for (const Handle(StepShape_Face) & entity : shell.CfsFaces()->Array1()) {
        TopoDS_Shape shape;
        if (!entity.IsNull())
            shape = TransferBRep::ShapeResult(transfer.shapes, entity);
        if (!has_faces(shape)) {
            faces.lost++;
            continue;
        }

        // Healing may have split the face in several.
        for (TopExp_Explorer piece(shape, TopAbs_FACE); piece.More(); piece.Next()) {
            faces.survivor = key_of(piece.Current());
            step_ids[faces.survivor] = entity_number(*transfer.entities, entity);
        }
    }
    return faces;
}

Losses trace_shells(const StepTransfer &transfer, Model &model)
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
        const ShellFaces faces = trace_shell(transfer, *shell, model.step_ids);
        const bool is_construction = is_one_solid && type_name_contains(*shell, "OpenShell");
        if (faces.lost && !is_construction)
            losses[faces.survivor] += faces.lost;
    }
    return losses;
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
    Losses losses = trace_shells(transfer, model);
    model.whole.lost_faces = total_of(losses);
    for (Product &product : model.products)
        product.lost_faces = claim_losses(product.shape, losses);

    // A loss that is in no known product may be in any, so it counts against all.
    const uint32_t unclaimed = total_of(losses);
    for (Product &product : model.products)
        product.lost_faces += unclaimed;
}
