// STEP: its checks, its products and their entities.
#include "worker/extract/occt/model.hpp"

#include <Interface_Check.hxx>
#include <STEPControl_Reader.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepShape_ConnectedFaceSet.hxx>
#include <StepShape_Face.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Builder.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <cstring>
#include <set>

namespace
{

using Definition = const StepBasic_ProductDefinition *;

std::string name_of(Definition definition)
{
    if (definition->Formation().IsNull() || definition->Formation()->OfProduct().IsNull())
        return "";
    const Handle(StepBasic_Product) product = definition->Formation()->OfProduct();
    for (const auto &text : {product->Name(), product->Id()})
        if (!text.IsNull() && text->UsefullLength() > 0)
            return text->ToCString();
    return "";
}

// Which assembly places which product, once for each time.
struct Structure {
    std::multimap<Definition, Definition> parents;
    std::set<Definition> assemblies;
    std::map<Definition, std::pair<double, uint32_t>> known;

    // How often the file places the product, and how deep. A cycle shows as too deep.
    std::pair<double, uint32_t> placements(Definition definition, uint32_t depth, uint32_t most)
    {
        if (depth > most)
            throw Refusal(STATUS_LIMIT,
                          "its assemblies contain themselves, or nest deeper than max-nesting (" +
                              std::to_string(most) + ")");
        if (!known.count(definition)) {
            std::pair<double, uint32_t> found{parents.count(definition) ? 0 : 1, 0};
            for (auto [at, end] = parents.equal_range(definition); at != end; ++at) {
                auto above = placements(at->second, depth + 1, most);
                found = {found.first + above.first, std::max(found.second, above.second + 1)};
            }
            known[definition] = found;
        }
        return known[definition].second > most ? placements(definition, most + 1, most)
                                               : known[definition];
    }
};

Structure structure_of(const StepData_StepModel &entities, const struct limits &limits)
{
    Structure structure;
    for (int i = 1; i <= entities.NbEntities(); i++) {
        auto usage = Handle(StepRepr_NextAssemblyUsageOccurrence)::DownCast(entities.Value(i));
        if (usage.IsNull() || usage->RelatedProductDefinition().IsNull() ||
            usage->RelatingProductDefinition().IsNull())
            continue;
        structure.parents.emplace(usage->RelatedProductDefinition().get(),
                                  usage->RelatingProductDefinition().get());
        structure.assemblies.insert(usage->RelatingProductDefinition().get());
    }
    for (const auto &[child, parent] : structure.parents)
        structure.placements(child, 0, limits.max_nesting);
    return structure;
}

// With an entity missing OCCT reports success, and gives some of the faces.
void check_references(const StepData_StepModel &entities)
{
    const Handle(Interface_Check) &check = entities.GlobalCheck(true);
    for (int i = 1; i <= check->NbFails(); i++)
        if (const char *entity = std::strstr(check->CFail(i), "Unresolved Reference")
                                     ? std::strrchr(check->CFail(i), '#')
                                     : nullptr)
            throw Refusal(STATUS_INVALID,
                          "entity #" + std::to_string(std::strtoul(entity + 1, nullptr, 10)) +
                              " is missing; export the file again");
}

bool has_faces(const TopoDS_Shape &shape)
{
    return !shape.IsNull() && TopExp_Explorer(shape, TopAbs_FACE).More();
}

void number_faces(const StepData_StepModel &entities,
                  const Handle(Transfer_TransientProcess) & process, Model &model)
{
    for (int i = 1; i <= entities.NbEntities(); i++) {
        auto shell = Handle(StepShape_ConnectedFaceSet)::DownCast(entities.Value(i));
        for (int f = 1; !shell.IsNull() && !shell->CfsFaces().IsNull() && f <= shell->NbCfsFaces();
             f++) {
            const Handle(StepShape_Face) face = shell->CfsFacesValue(f);
            TopoDS_Shape shape =
                face.IsNull() ? TopoDS_Shape() : TransferBRep::ShapeResult(process, face);
            // An oriented shell lists the faces of another.
            model.lost_faces +=
                !has_faces(shape) && !std::strstr(shell->DynamicType()->Name(), "Oriented");
            for (TopExp_Explorer piece(shape, TopAbs_FACE); has_faces(shape) && piece.More();
                 piece.Next())
                model.step_ids[piece.Current().TShape().get()] =
                    static_cast<uint32_t>(entities.IdentLabel(face));
        }
    }
}

bool mentions(const StepData_StepModel &entities, const char *type)
{
    for (int i = 1; i <= entities.NbEntities(); i++)
        if (std::strstr(entities.Value(i)->DynamicType()->Name(), type))
            return true;
    return false;
}

// The bodies that an assembly has itself, beside the products that it places.
TopoDS_Compound own_shape(const TopoDS_Shape &assembly,
                          const std::set<const TopoDS_TShape *> &products)
{
    TopoDS_Builder builder;
    TopoDS_Compound own;
    builder.MakeCompound(own);
    for (TopoDS_Iterator child(assembly); child.More(); child.Next())
        if (!products.count(child.Value().TShape().get()))
            builder.Add(own, child.Value());
    return own;
}

} // namespace

Model read_step(const char *path, const struct limits &limits)
{
    STEPControl_Reader reader;
    if (reader.ReadFile(path) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its STEP syntax is broken; export the file again");
    const Handle(StepData_StepModel) entities = reader.StepModel();
    check_references(*entities);
    Structure structure = structure_of(*entities, limits);
    reader.TransferRoots();
    const Handle(Transfer_TransientProcess) process =
        reader.WS()->TransferReader()->TransientProcess();

    Model model;
    model.whole = reader.OneShape();
    number_faces(*entities, process, model);
    std::vector<std::pair<Definition, TopoDS_Shape>> shapes;
    std::set<const TopoDS_TShape *> placed;
    bool lacks_a_part = false;
    for (int i = 1; i <= entities->NbEntities(); i++) {
        auto definition = Handle(StepBasic_ProductDefinition)::DownCast(entities->Value(i));
        if (definition.IsNull())
            continue;
        TopoDS_Shape shape = TransferBRep::ShapeResult(process, definition);
        lacks_a_part |= !has_faces(shape) && structure.parents.count(definition.get());
        if (has_faces(shape))
            shapes.emplace_back(definition.get(), shape);
        if (has_faces(shape) && structure.parents.count(definition.get()))
            placed.insert(shape.TShape().get());
    }
    if (lacks_a_part && mentions(*entities, "DocumentFile"))
        throw Refusal(STATUS_UNSUPPORTED, "it is an assembly whose parts are in other files; check "
                                          "those in, or export it as one file");
    for (const auto &[definition, shape] : shapes) {
        Product product{name_of(definition),
                        structure.assemblies.count(definition) ? own_shape(shape, placed) : shape,
                        static_cast<uint32_t>(std::min(
                            structure.placements(definition, 0, limits.max_nesting).first, 4e9)),
                        {}};
        for (auto [at, end] = structure.parents.equal_range(definition); at != end; ++at)
            product.used_in[name_of(at->second)]++;
        if (has_faces(product.shape))
            model.products.push_back(product);
    }
    return model;
}
