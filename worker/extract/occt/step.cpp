// Reads a STEP file into products, and with it the files that its assemblies refer to.
//
// An assembly may name another file in place of a product's shape. OCCT's plain reader gives no
// faces for such a product, and its XCAF reader would open any path that the file names. So this
// follows the references itself, to files within the request's folder only.
#include "worker/extract/occt/step.hpp"

#include "worker/extract/occt/step_assembly.hpp"

#include <Interface_Check.hxx>
#include <STEPControl_Reader.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <algorithm>
#include <cassert>
#include <cstring>
#include <set>
#include <sstream>

namespace
{

// The names of files, as the STEP file writes them.
using FileNames = std::vector<const char *>;

// A product whose shape is in another file.
struct ExternalProduct {
    Product product; // with its placements, but no faces
    FileNames files;
};

// One file, without those that it refers to.
struct StepFile {
    Model model;
    std::map<uint32_t, ExternalProduct> externals; // by the number of the product's entity
};

// Parses the entities, which are not transferred yet.
Handle(StepData_StepModel) parse(STEPControl_Reader &reader, const char *text)
{
    std::istringstream stream(text);
    if (reader.ReadStream("file", stream) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its STEP syntax is broken; export the file again");
    return reader.StepModel();
}

// OCCT's record of the shape that each entity stands for.
Handle(Transfer_TransientProcess) entity_shapes(const STEPControl_Reader &reader)
{
    return reader.WS()->TransferReader()->TransientProcess();
}

// With an entity missing OCCT reports success, and may give only some of the faces. The only sign
// is a line in its list of failed checks.
bool has_unresolved_references(const StepData_StepModel &entities)
{
    const bool of_syntax = true;
    const Handle(Interface_Check) &check = entities.GlobalCheck(of_syntax);
    for (int i = 1; i <= check->NbFails(); i++)
        if (std::strstr(check->CFail(i), "Unresolved Reference"))
            return true;
    return false;
}

Refusal refusal_for(const struct missing_entity &missing)
{
    return {STATUS_INVALID,
            std::string("entity ") + missing.name + " is missing; export the file again"};
}

std::string warning_for(const struct missing_entity &missing)
{
    return std::string("entity ") + missing.name + " is missing, which #" +
           std::to_string(missing.holder) +
           " refers to; the shape does not need it, but a name or an annotation may be lost";
}

// The files that each product refers to, by the number of its entity.
std::map<uint32_t, FileNames> referenced_files(struct arena *arena, const char *text)
{
    struct file_reference *references = nullptr;
    const size_t count = step_references(arena, text, &references);
    std::map<uint32_t, FileNames> files;
    EACH_IN (reference, references, count)
        files[reference->definition].push_back(reference->file);
    return files;
}

// A product as the file defines it. An assembly's shape still holds all that it places.
struct DefinedProduct {
    uint32_t entity;
    bool is_assembly;
    Product product;
};

std::vector<DefinedProduct> list_products(const StepTransfer &transfer,
                                          AssemblyStructure &structure,
                                          const struct part_source &source)
{
    std::vector<DefinedProduct> products;
    for (int i = 1; i <= transfer.entities->NbEntities(); i++) {
        const auto entity =
            Handle(StepBasic_ProductDefinition)::DownCast(transfer.entities->Value(i));
        if (entity.IsNull())
            continue;

        const Definition definition = entity.get();
        DefinedProduct &defined = products.emplace_back();
        defined.entity = entity_number(*transfer.entities, entity);
        defined.is_assembly = structure.is_assembly(definition);
        defined.product.name = product_name(definition);
        defined.product.shape = TransferBRep::ShapeResult(transfer.shapes, entity);
        defined.product.source = source;
        defined.product.count = structure.placement_count(definition);
        for (const auto &[assembly, count] : structure.used_in(definition))
            defined.product.used_in[{assembly, source.file}] = count;
    }
    return products;
}

// The shapes of the products that some assembly places.
std::set<ShapeKey> placed_shapes(const std::vector<DefinedProduct> &products)
{
    std::set<ShapeKey> placed;
    for (const DefinedProduct &defined : products)
        if (!defined.product.shape.IsNull() && !defined.product.used_in.empty())
            placed.insert(key_of(defined.product.shape));
    return placed;
}

// The bodies that an assembly has itself, beside the products that it places.
TopoDS_Compound own_bodies(const TopoDS_Shape &assembly, const std::set<ShapeKey> &placed)
{
    TopoDS_Compound own = empty_compound();
    for (TopoDS_Iterator child(assembly); child.More(); child.Next())
        if (!placed.count(key_of(child.Value())))
            TopoDS_Builder().Add(own, child.Value());
    return own;
}

// Keeps the products that are parts, here or in another file. An assembly is a part only by the
// bodies that it has itself.
StepFile select_parts(const std::vector<DefinedProduct> &products,
                      const std::map<uint32_t, FileNames> &references)
{
    const std::set<ShapeKey> placed = placed_shapes(products);
    StepFile file;
    for (const DefinedProduct &defined : products) {
        Product product = defined.product;
        if (defined.is_assembly && has_faces(product.shape))
            product.shape = own_bodies(product.shape, placed);

        const auto files = references.find(defined.entity);
        if (has_faces(product.shape)) {
            file.model.products.push_back(product);
        } else if (!defined.is_assembly && files != references.end()) {
            ExternalProduct &external = file.externals[defined.entity];
            external.product = product;
            external.files = files->second;
        }
    }
    return file;
}

// Reads a file's own products, and lists those that are in other files.
StepFile read_own_products(struct arena *arena, STEPControl_Reader &reader,
                           const struct part_source &source, const struct limits &limits)
{
    StepTransfer transfer;
    transfer.entities = parse(reader, source.step_text);
    struct missing_entity missing = {};
    if (has_unresolved_references(*transfer.entities))
        missing = step_find_missing(arena, source.step_text);
    if (missing.weight == MISSING_NEEDED)
        throw refusal_for(missing);
    AssemblyStructure structure(*transfer.entities, limits.max_nesting);

    reader.TransferRoots();
    transfer.shapes = entity_shapes(reader);

    StepFile file = select_parts(list_products(transfer, structure, source),
                                 referenced_files(arena, source.step_text));
    name_uniquely(file.model.products);
    file.model.whole.shape = reader.OneShape();
    file.model.whole.source = source;
    account_for_faces(transfer, file.model);

    // OCCT finds shapes through their products, and may have needed more of those than it seemed.
    if (missing.weight == MISSING_NOTABLE) {
        if (file.model.products.empty() && file.externals.empty())
            throw refusal_for(missing);
        file.model.warnings.push_back(warning_for(missing));
    }
    return file;
}

// All that a file places, with the shapes from other files in their places. The file is transferred
// once more, and this time OCCT is told those products' shapes beforehand.
TopoDS_Shape assemble(const char *text, const std::map<uint32_t, TopoDS_Shape> &external_shapes)
{
    STEPControl_Reader reader;
    const Handle(StepData_StepModel) entities = parse(reader, text);
    for (int i = 1; i <= entities->NbEntities(); i++) {
        const Handle(Standard_Transient) &entity = entities->Value(i);
        const auto external = external_shapes.find(entity_number(*entities, entity));
        if (external != external_shapes.end())
            TransferBRep::SetShapeResult(entity_shapes(reader), entity, external->second);
    }
    reader.TransferRoots();
    return reader.OneShape();
}

// Adds a part from another file. If it is there already, only its placements are added. Those that
// an assembly of `from` makes are new, since each of its products comes here once. Those that an
// assembly of another file makes come again with each product that leads there.
void add_external_part(Model &model, const Product &part, const std::string &from)
{
    assert(!part.file.empty());
    const auto known = std::find_if(model.products.begin(), model.products.end(),
                                    [&](const Product &other) { return other.file == part.file; });
    if (known == model.products.end()) {
        model.products.push_back(part);
        return;
    }
    known->count += part.count;
    for (const auto &[assembly, count] : part.used_in) {
        uint32_t &sum = known->used_in[assembly];
        sum = assembly.second == from ? sum + count : count;
    }
}

void merge_origins(FaceOrigins &origins, const FaceOrigins &other)
{
    origins.step_ids.insert(other.step_ids.begin(), other.step_ids.end());
    origins.body_names.insert(other.body_names.begin(), other.body_names.end());
    origins.of_solids.insert(other.of_solids.begin(), other.of_solids.end());
}

// Takes in the parts of another file, which `placeholder` stands for in this one.
void merge_model(Model &model, const Model &other, const Product &placeholder)
{
    merge_origins(model.origins, other.origins);
    model.whole.lost_faces += other.whole.lost_faces;
    for (const std::string &warning : other.warnings) {
        const std::string named = other.whole.source.file + (": " + warning);
        if (std::find(model.warnings.begin(), model.warnings.end(), named) == model.warnings.end())
            model.warnings.push_back(named);
    }

    for (Product part : other.products) {
        // A part that the other file took from a third has its file already.
        if (part.file.empty()) {
            part.file = part.source.file;
            if (other.products.size() > 1)
                part.file += "#" + part.name;
        }
        part.count *= placeholder.count;
        if (part.used_in.empty())
            part.used_in = placeholder.used_in;
        add_external_part(model, part, placeholder.source.file);
    }
}

// Reads files by their paths within the request's folder, and each only once.
class StepFolder
{
  public:
    StepFolder(struct arena *memory, const struct extract_request &of) : arena(memory), request(of)
    {
    }

    // A file with all the parts that it places, wherever they are.
    const Model &read(const char *path);

  private:
    struct part_source load_text(const char *path, struct code_page &code_page) const;
    const Model &read_referenced(const char *from, const FileNames &names);
    void add_externals(StepFile &file, const struct part_source &source);

    struct arena *arena;
    const struct extract_request &request;
    std::map<std::string, Model> finished;
    std::set<std::string> in_progress; // the chain of files that led to the current one
};

const Model &StepFolder::read(const char *path)
{
    const auto known = finished.find(path);
    if (known != finished.end())
        return known->second;

    STEPControl_Reader reader;
    struct code_page code_page = {};
    code_page.given = request.encoding;
    const struct part_source source = load_text(path, code_page);
    StepFile file = read_own_products(arena, reader, source, request.limits);
    for (Product &product : file.model.products)
        product.guessed_code_page = code_page.guessed;
    if (!file.externals.empty())
        add_externals(file, source);

    finished[path] = file.model;
    return finished[path];
}

struct part_source StepFolder::load_text(const char *path, struct code_page &code_page) const
{
    const char *full_path = arena_format(arena, "%s/%s", request.folder, path);
    struct bytes text;
    throw_on_error([&](struct error *error) {
        return source_read(arena, full_path, SOURCE_STEP, &request.limits, &text, error);
    });

    struct part_source source = {};
    source.file = path;
    source.step_text = to_text(source_decode(arena, text, &code_page));
    return source;
}

// Reads the file that holds a product's shape. A product may name drawings and native files too, so
// this takes the first that source_locate accepts.
const Model &StepFolder::read_referenced(const char *from, const FileNames &names)
{
    assert(!names.empty());
    struct error error = {};
    for (const char *name : names) {
        const char *path;
        if (source_locate(arena, request.folder, from, name, &path, &error) != STATUS_OK)
            continue;

        if (in_progress.count(path))
            throw Refusal(STATUS_INVALID,
                          std::string("its assemblies contain themselves, through ") + path);
        if (in_progress.size() > request.limits.max_nesting)
            throw Refusal(STATUS_LIMIT, "its assemblies nest deeper than max-nesting (" +
                                            std::to_string(request.limits.max_nesting) + ")");
        try {
            return read(path);
        } catch (const Refusal &refusal) {
            throw Refusal(refusal.code, std::string(path) + ": " + refusal.what());
        }
    }
    throw Refusal(error.code, error.message);
}

// Adds the parts that are in other files to a file's products, and to its whole.
void StepFolder::add_externals(StepFile &file, const struct part_source &source)
{
    std::map<uint32_t, TopoDS_Shape> external_shapes;
    in_progress.insert(source.file);
    for (const auto &[entity, external] : file.externals) {
        const Model &other = read_referenced(source.file, external.files);
        merge_model(file.model, other, external.product);
        external_shapes[entity] = other.whole.shape;
    }
    in_progress.erase(source.file);

    file.model.whole.shape = assemble(source.step_text, external_shapes);
    // Each file numbers its own entities, so one file's tolerances can't be placed on the whole.
    file.model.whole.source.step_text = nullptr;
}

} // namespace

Model read_step(struct arena *arena, const struct extract_request &request)
{
    StepFolder folder(arena, request);
    return folder.read(request.file);
}
