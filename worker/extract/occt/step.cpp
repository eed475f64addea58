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
#include <sstream>

namespace
{

using Definition = const StepBasic_ProductDefinition *;

std::string name_of(Definition definition)
{
    if (definition->Formation().IsNull() || definition->Formation()->OfProduct().IsNull())
        return "";
    const Handle(StepBasic_Product) product = definition->Formation()->OfProduct();
    for (const auto &text : {product->Name(), product->Id()})
        if (!text.IsNull() && text->ToCString()[std::strspn(text->ToCString(), " ")])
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

// How many faces are lost from the shell that each face is in; under NULL, from shells with none
// left.
using Losses = std::map<const TopoDS_TShape *, uint32_t>;

Losses number_faces(const StepData_StepModel &entities,
                    const Handle(Transfer_TransientProcess) & process, Model &model)
{
    Losses losses;
    // Open shells beside a file's only solid are construction faces, and no loss.
    const bool one_solid =
        model.products.size() == 1 && TopExp_Explorer(model.products[0].shape, TopAbs_SOLID).More();
    for (int i = 1; i <= entities.NbEntities(); i++) {
        auto shell = Handle(StepShape_ConnectedFaceSet)::DownCast(entities.Value(i));
        // An oriented shell lists the faces of another.
        if (shell.IsNull() || shell->CfsFaces().IsNull() ||
            std::strstr(shell->DynamicType()->Name(), "Oriented"))
            continue;
        const TopoDS_TShape *survivor = nullptr;
        uint32_t lost = 0;
        for (const Handle(StepShape_Face) & face : shell->CfsFaces()->Array1()) {
            TopoDS_Shape shape =
                face.IsNull() ? TopoDS_Shape() : TransferBRep::ShapeResult(process, face);
            lost += !has_faces(shape);
            for (TopExp_Explorer piece(shape, TopAbs_FACE); has_faces(shape) && piece.More();
                 piece.Next())
                model.step_ids[survivor = piece.Current().TShape().get()] =
                    static_cast<uint32_t>(entities.IdentLabel(face));
        }
        if (lost && !(one_solid && std::strstr(shell->DynamicType()->Name(), "OpenShell")))
            losses[survivor] += lost;
    }
    return losses;
}

// A loss that no part can be blamed for counts against all.
void charge_losses(Losses losses, Model &model)
{
    for (const auto &[face, lost] : losses)
        model.whole.lost_faces += lost;
    uint32_t unclaimed = model.whole.lost_faces;
    for (Product &product : model.products)
        for (TopExp_Explorer face(product.shape, TopAbs_FACE); !losses.empty() && face.More();
             face.Next())
            if (auto loss = losses.extract(face.Current().TShape().get())) {
                product.lost_faces += loss.mapped();
                unclaimed -= loss.mapped();
            }
    for (Product &product : model.products)
        product.lost_faces += unclaimed;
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

void parse(STEPControl_Reader &reader, const char *text)
{
    std::istringstream stream(text);
    if (reader.ReadStream("file", stream) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its STEP syntax is broken; export the file again");
}

// All that the file places, where OCCT is told beforehand what some products' shapes are.
TopoDS_Shape assembled(const char *text, const std::map<uint32_t, TopoDS_Shape> &shapes)
{
    STEPControl_Reader reader;
    parse(reader, text);
    const Handle(StepData_StepModel) entities = reader.StepModel();
    for (int i = 1; i <= entities->NbEntities(); i++) {
        auto known = shapes.find(static_cast<uint32_t>(entities->IdentLabel(entities->Value(i))));
        if (known != shapes.end())
            TransferBRep::SetShapeResult(reader.WS()->TransferReader()->TransientProcess(),
                                         entities->Value(i), known->second);
    }
    reader.TransferRoots();
    return reader.OneShape();
}

// A file, and those that its assemblies place.
struct Reading {
    struct arena *arena;
    const struct extract_request &request;
    std::map<std::string, Model> done;
    std::set<std::string> open;

    const Model &read(const char *file);
    const Model &follow(const char *from, const std::vector<const char *> &written);
};

// A product may name drawings and native files too; the first that is STEP holds its shape.
const Model &Reading::follow(const char *from, const std::vector<const char *> &written)
{
    struct error error = {};
    for (const char *name : written) {
        const char *found;
        if (source_locate(arena, request.folder, from, name, &found, &error) != STATUS_OK)
            continue;
        if (open.count(found))
            throw Refusal(STATUS_INVALID,
                          std::string("its assemblies contain themselves, through ") + found);
        if (open.size() > request.limits.max_nesting)
            throw Refusal(STATUS_LIMIT, "its assemblies nest deeper than max-nesting (" +
                                            std::to_string(request.limits.max_nesting) + ")");
        try {
            return read(found);
        } catch (const Refusal &refusal) {
            throw Refusal(refusal.code, std::string(found) + ": " + refusal.what());
        }
    }
    throw Refusal(error.code, error.message);
}

// Takes in the parts of another file, which the product stands for.
void adopt(Model &model, const Model &other, const Product &placed)
{
    model.step_ids.insert(other.step_ids.begin(), other.step_ids.end());
    model.whole.lost_faces += other.whole.lost_faces;
    for (Product part : other.products) {
        if (part.file.empty())
            part.file = part.origin.file + (other.products.size() > 1 ? "#" + part.name : "");
        part.count *= placed.count;
        part.used_in = part.used_in.empty() ? placed.used_in : part.used_in;
        auto known =
            std::find_if(model.products.begin(), model.products.end(),
                         [&](const Product &earlier) { return earlier.file == part.file; });
        if (known == model.products.end()) {
            model.products.push_back(part);
            continue;
        }
        known->count += part.count;
        known->used_in.insert(part.used_in.begin(), part.used_in.end());
    }
}

const Model &Reading::read(const char *file)
{
    if (done.count(file))
        return done[file];
    struct bytes text;
    require([&](struct error *error) {
        return source_read(arena, arena_format(arena, "%s/%s", request.folder, file), SOURCE_STEP,
                           &request.limits, &text, error);
    });
    const struct origin origin = {file, reinterpret_cast<const char *>(text.data)};
    STEPControl_Reader reader;
    parse(reader, origin.step_text);
    const Handle(StepData_StepModel) entities = reader.StepModel();
    check_references(*entities);
    Structure structure = structure_of(*entities, request.limits);
    reader.TransferRoots();
    const Handle(Transfer_TransientProcess) process =
        reader.WS()->TransferReader()->TransientProcess();

    struct reference *references = nullptr;
    size_t reference_count = step_references(arena, origin.step_text, &references);
    std::map<uint32_t, std::vector<const char *>> files_of;
    EACH_IN (reference, references, reference_count)
        files_of[reference->definition].push_back(reference->file);
    Model model;
    std::vector<std::pair<Definition, Product>> products;
    std::set<const TopoDS_TShape *> placed;
    for (int i = 1; i <= entities->NbEntities(); i++) {
        auto definition = Handle(StepBasic_ProductDefinition)::DownCast(entities->Value(i));
        if (definition.IsNull())
            continue;
        Product product;
        product.name = name_of(definition.get());
        product.shape = TransferBRep::ShapeResult(process, definition);
        product.origin = origin;
        product.count = structure.placements(definition.get(), 0, request.limits.max_nesting).first;
        for (auto [at, end] = structure.parents.equal_range(definition.get()); at != end; ++at)
            product.used_in[name_of(at->second)]++;
        if (!product.shape.IsNull() && !product.used_in.empty())
            placed.insert(product.shape.TShape().get());
        products.emplace_back(definition.get(), product);
    }
    std::map<uint32_t, Product> elsewhere;
    for (auto &[definition, product] : products) {
        auto files = files_of.find(static_cast<uint32_t>(entities->IdentLabel(definition)));
        if (files != files_of.end() && !has_faces(product.shape) &&
            !structure.assemblies.count(definition))
            elsewhere[files->first] = product;
        if (has_faces(product.shape) && structure.assemblies.count(definition))
            product.shape = own_shape(product.shape, placed);
        if (has_faces(product.shape))
            model.products.push_back(product);
    }
    name_uniquely(model.products);
    model.whole.shape = reader.OneShape();
    model.whole.origin = origin;
    charge_losses(number_faces(*entities, process, model), model);

    std::map<uint32_t, TopoDS_Shape> shapes_elsewhere;
    open.insert(file);
    for (auto &[entity, product] : elsewhere) {
        const Model &other = follow(file, files_of[entity]);
        adopt(model, other, product);
        shapes_elsewhere[entity] = other.whole.shape;
        // Entities are numbered in each file, so the whole can't be annotated from one of them.
        model.whole.origin.step_text = nullptr;
    }
    open.erase(file);
    if (!elsewhere.empty())
        model.whole.shape = assembled(origin.step_text, shapes_elsewhere);
    return done[file] = model;
}

} // namespace

Model read_step(struct arena *arena, const struct extract_request &request)
{
    return Reading{arena, request, {}, {}}.read(request.file);
}
