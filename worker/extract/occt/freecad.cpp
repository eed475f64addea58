// Reads a FreeCAD file into products with their histories, and with it the files that it links to.
#include "worker/extract/occt/freecad_shapes.hpp"
#include "worker/extract/occt/thresholds.hpp"

extern "C" {
#include "common/base/file.h"
#include "worker/extract/formats/freecad_history.h"
}

#include <BRepBuilderAPI_GTransform.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <TopoDS_Iterator.hxx>
#include <gp_GTrsf.hxx>

#include <array>
#include <optional>

namespace
{

// One file that has been read.
struct Document {
    Document(struct arena *arena, const char *at) : path(at), shapes(arena, file)
    {
    }

    const char *path; // within the request's folder
    struct freecad_file file = {};
    ObjectShapes shapes;
    struct freecad_shapes callbacks = shapes.callbacks();
    struct freecad_design design = {};
};

// What a transform does to a solid beyond turning and moving it. Instances are of one part only if
// this is the same.
struct Stretch {
    explicit Stretch(const struct transform &transform)
    {
        // The products of the axes with each other do not change when all three are turned.
        const struct vec *axes = transform.axes;
        for (size_t i = 0; i < 3; i++) {
            squares[i] = std::round(vec_dot(axes[i], axes[i]) / SCALE_ROUNDING);
            shears[i] = std::round(vec_dot(axes[i], axes[(i + 1) % 3]) / SCALE_ROUNDING);
        }
        mirrors = vec_dot(vec_cross(axes[0], axes[1]), axes[2]) < 0;
    }

    bool is_uniform() const
    {
        return squares[0] == squares[1] && squares[1] == squares[2] && shears == Numbers{};
    }
    bool scales() const
    {
        return !is_uniform() || squares[0] != std::round(1 / SCALE_ROUNDING);
    }
    bool is_none() const
    {
        return !scales() && !mirrors;
    }
    bool operator<(const Stretch &other) const
    {
        return std::make_tuple(!is_none(), mirrors, squares, shears) <
               std::make_tuple(!other.is_none(), other.mirrors, other.squares, other.shears);
    }

    using Numbers = std::array<double, 3>;
    Numbers squares = {};
    Numbers shears = {};
    bool mirrors = false;
};

TopoDS_Shape transformed(const TopoDS_Shape &shape, const struct transform &transform)
{
    const Stretch stretch(transform);
    if (stretch.is_none())
        return shape.Moved(location_of(transform));

    const auto &[x, y, z] = transform.axes;
    const struct vec &origin = transform.origin;
    if (stretch.is_uniform()) {
        gp_Trsf similarity;
        similarity.SetValues(x.x, y.x, z.x, origin.x, x.y, y.y, z.y, origin.y, x.z, y.z, z.z,
                             origin.z);
        return BRepBuilderAPI_Transform(shape, similarity, true).Shape();
    }
    const gp_GTrsf affine(gp_Mat(to_xyz(x), to_xyz(y), to_xyz(z)), to_xyz(origin));
    return BRepBuilderAPI_GTransform(shape, affine, true).Shape();
}

using Instances = std::vector<struct freecad_instance>;

// One distinct solid, with all the places at which a file has it.
struct PlacedPart {
    Document *document;
    uint32_t object;
    Stretch stretch;
    Instances instances;
};

std::string label_of(const PlacedPart &part)
{
    std::string label = part.document->file.objects[part.object].label;
    if (part.stretch.is_none())
        return label;
    return label + (part.stretch.scales() ? " (scaled)" : " (mirrored)");
}

// Reads files by their paths within the request's folder, and each only once.
class FreecadFolder
{
  public:
    FreecadFolder(struct arena *memory, const struct extract_request &of)
        : arena(memory), request(of)
    {
    }

    Model read();

  private:
    Document &open(const char *path);
    Document &document_of(const struct freecad_design *design);
    const struct freecad_design *open_linked(const struct freecad_design *from,
                                             const char *written);
    struct freecad_assembly assemble(Document &document);
    std::vector<PlacedPart> sort_into_parts(const struct freecad_assembly &assembly,
                                            const Document &top);
    std::optional<std::string> name_in_own_file(const PlacedPart &part);
    void add_history(Document &document, const Instances &instances, Product &product);
    Product make_whole(const struct freecad_assembly &assembly, Document &top);
    Product make_product(const PlacedPart &part, const Document &top);

    struct arena *arena;
    const struct extract_request &request;
    std::map<std::string, Document> documents;
    std::map<std::string, Refusal> refused;
    std::map<const struct freecad_design *, Document *> by_design;
    // For each file, what follows its path in the name of each part that it has by itself.
    std::map<const Document *, std::map<uint32_t, std::string>> own_names;
    std::vector<std::string> warnings;
};

Document &FreecadFolder::open(const char *path)
{
    if (refused.count(path))
        throw Refusal(refused.at(path));
    const auto [entry, is_new] = documents.try_emplace(path, arena, path);
    Document &document = entry->second;
    if (!is_new)
        return document;

    const char *full_path = arena_format(arena, "%s/%s", request.folder, path);
    struct bytes packed;
    struct error error;
    enum status status =
        source_read(arena, full_path, SOURCE_FREECAD, &request.limits, &packed, &error);
    if (status == STATUS_OK)
        status = freecad_read(arena, packed, &request.limits, &document.file, &error);
    if (status == STATUS_OK)
        status = freecad_design_find(arena, &document.file, &document.callbacks, &document.design,
                                     &error);

    // A shape that can't be read looks to the design like no solid, so that cause comes first.
    if (!document.shapes.first_failure.empty())
        refused.try_emplace(path, STATUS_INVALID, document.shapes.first_failure);
    else if (status != STATUS_OK)
        refused.try_emplace(path, status, error.message);
    if (refused.count(path))
        throw Refusal(refused.at(path));

    by_design[&document.design] = &document;
    return document;
}

Document &FreecadFolder::document_of(const struct freecad_design *design)
{
    return *by_design.at(design);
}

const struct freecad_design *FreecadFolder::open_linked(const struct freecad_design *from,
                                                        const char *written)
{
    const char *from_path = document_of(from).path;
    const char *path = nullptr;
    struct error error;
    if (source_locate(arena, request.folder, from_path, written, &path, &error) != STATUS_OK) {
        if (!text_equal(from_path, request.file))
            error_wrap(&error, "%s", from_path);
        throw Refusal(error.code, error.message);
    }

    try {
        return &open(path).design;
    } catch (const Refusal &refusal) {
        throw Refusal(refusal.code, std::string(path) + ": " + refusal.what());
    }
}

struct freecad_assembly FreecadFolder::assemble(Document &document)
{
    struct freecad_opener opener = {};
    opener.context = this;
    opener.open = [](void *context, const struct freecad_design *from, const char *written,
                     const struct freecad_design **design, struct error *error) {
        FreecadFolder &self = *static_cast<FreecadFolder *>(context);
        return catch_as_error(error, [&] { *design = self.open_linked(from, written); });
    };

    struct freecad_assembly assembly = {};
    throw_on_error([&](struct error *error) {
        return freecad_assemble(arena, &document.design, &opener, request.limits.max_nesting,
                                &assembly, error);
    });
    return assembly;
}

// The top file's own parts come first, and those of each file are in the order of its objects.
std::vector<PlacedPart> FreecadFolder::sort_into_parts(const struct freecad_assembly &assembly,
                                                       const Document &top)
{
    std::map<std::tuple<std::string, uint32_t, Stretch>, Instances> sorted;
    EACH_IN (instance, assembly.instances, assembly.instance_count) {
        const Document &document = document_of(instance->design);
        const std::string path = &document == &top ? "" : document.path;
        sorted[{path, instance->part, Stretch(instance->transform)}].push_back(*instance);
    }

    std::vector<PlacedPart> parts;
    parts.reserve(sorted.size());
    for (const auto &[key, instances] : sorted) {
        const auto &[path, object, stretch] = key;
        parts.push_back({&document_of(instances[0].design), object, stretch, instances});
    }
    return parts;
}

// The name under which a linked part is searched: "pin.FCStd" or "pins.FCStd#Short". It has none if
// its own file does not show it so, and then belongs to the file that links to it.
std::optional<std::string> FreecadFolder::name_in_own_file(const PlacedPart &part)
{
    const auto [entry, is_new] = own_names.try_emplace(part.document);
    std::map<uint32_t, std::string> &names = entry->second;
    if (is_new) {
        const std::vector<PlacedPart> parts =
            sort_into_parts(assemble(*part.document), *part.document);
        std::vector<Product> own;
        for (const PlacedPart &other : parts)
            if (other.document == part.document)
                own.emplace_back().name = label_of(other);
        name_uniquely(own);
        for (size_t i = 0; i < own.size(); i++)
            if (parts[i].stretch.is_none())
                names[parts[i].object] = parts.size() == 1 ? "" : "#" + own[i].name;
    }

    const auto name = names.find(part.object);
    if (name == names.end() || !part.stretch.is_none())
        return std::nullopt;
    return part.document->path + name->second;
}

// Gives a product, which is made of these instances of one file's solids, their history. If OCCT
// fails on the way, the makers of some faces would be wrong; the product is then left without one,
// and gets it from its faces as a STEP file's does.
void FreecadFolder::add_history(Document &document, const Instances &instances, Product &product)
{
    struct ids objects = {};
    for (const struct freecad_instance &instance : instances)
        ids_add(arena, &objects, instance.object);
    document.shapes.first_failure.clear();
    const struct freecad_history history =
        freecad_history_build(arena, &document.design, ids_sorted(arena, objects));

    // A shape is known by its very location, so these are taken from the product's own.
    TopoDS_Iterator placed(product.shape);
    for (const struct freecad_instance &instance : instances) {
        const TopTools_IndexedMapOfShape faces = sub_shapes(placed.Value(), TopAbs_FACE);
        const int face_count = document.shapes.load(instance.object).faces.Extent();
        for (int face = 1; face <= face_count; face++) {
            const uint32_t maker =
                freecad_face_maker(&history, instance.object, static_cast<uint32_t>(face));
            product.face_makers.Bind(faces(face), static_cast<int>(maker));
        }
        placed.Next();
    }

    if (document.shapes.first_failure.empty())
        product.history = history.graph;
    else
        warnings.push_back("its history could not be followed (" + document.shapes.first_failure +
                           "), and is recovered from its faces instead");
}

// All that the file places, as one product. It has a history only if all is from the file itself.
Product FreecadFolder::make_whole(const struct freecad_assembly &assembly, Document &top)
{
    const Instances instances(assembly.instances, assembly.instances + assembly.instance_count);
    Product whole;
    whole.shape = empty_compound();
    bool has_history = true;
    size_t face_count = 0;
    for (const struct freecad_instance &instance : instances) {
        Document &document = document_of(instance.design);
        const ObjectShape &object = document.shapes.load(instance.object);
        face_count += static_cast<size_t>(object.faces.Extent());
        if (face_count > request.limits.max_faces)
            throw Refusal(STATUS_LIMIT, "as a whole its faces are over max-faces (" +
                                            std::to_string(request.limits.max_faces) + ")");

        TopoDS_Builder().Add(whole.shape, transformed(object.shape, instance.transform));
        if (&document != &top || !Stretch(instance.transform).is_none())
            has_history = false;
    }

    if (instances.size() == 1)
        whole.name = document_of(instances[0].design).file.objects[instances[0].object].label;
    if (has_history)
        add_history(top, instances, whole);
    return whole;
}

// A part lies where its own file has it, unless a link has made another solid of it.
Product FreecadFolder::make_product(const PlacedPart &part, const Document &top)
{
    Document &document = *part.document;
    struct freecad_instance shown = part.instances.front();
    if (part.stretch.is_none()) {
        shown.object = part.object;
        shown.transform = freecad_home(&document.design, part.object, request.limits.max_nesting);
    }

    Product product;
    product.name = label_of(part);
    product.shape = empty_compound();
    TopoDS_Builder().Add(product.shape,
                         transformed(document.shapes.load(shown.object).shape, shown.transform));
    if (part.stretch.is_none())
        add_history(document, {shown}, product);

    product.source.file = document.path;
    if (&document != &top)
        product.file = name_in_own_file(part).value_or("");
    product.count = static_cast<double>(part.instances.size());
    for (const struct freecad_instance &instance : part.instances)
        if (instance.assembly)
            product.used_in[{instance.assembly, document_of(instance.assembly_design).path}]++;
    return product;
}

// Most files call their solid "Body". A part of another file whose name is not the only such gets
// that file's before it, so that the top file's own parts keep theirs.
void qualify_linked_names(std::vector<Product> &products, const char *top_path)
{
    std::map<std::string, unsigned> uses;
    for (const Product &product : products)
        uses[product.name]++;
    for (Product &product : products) {
        if (text_equal(product.source.file, top_path) || uses[product.name] == 1)
            continue;
        const std::string file = path_base(product.source.file);
        product.name = file.substr(0, file.rfind('.')) + "/" + product.name;
    }
}

// Whether a step of modelling was saved without its shape.
bool needs_recomputing(const struct freecad_file &file)
{
    EACH_IN (object, file.objects, file.object_count)
        if (text_starts_with(object->type, "Part") && object->shape.content.size == 0)
            return true;
    return false;
}

// The surfaces that a file shows, as one product. It may have no more than those, as from IGES.
Product shown_surfaces(Document &document)
{
    Product surfaces;
    surfaces.shape = empty_compound();
    for (uint32_t index = 0; index < document.file.object_count; index++) {
        const struct freecad_object &object = document.file.objects[index];
        const TopoDS_Shape &shape = document.shapes.load(index).shape;
        if (!object.hidden && text_equal(object.type, "Part::Feature") && has_faces(shape))
            TopoDS_Builder().Add(surfaces.shape, shape);
    }
    if (has_faces(surfaces.shape))
        return surfaces;
    if (needs_recomputing(document.file))
        throw Refusal(STATUS_UNSUPPORTED,
                      "it holds no saved solid; open it in FreeCAD, recompute it and save it");
    throw Refusal(STATUS_UNSUPPORTED, "it holds no saved solid, only sketches, datums or meshes");
}

Model FreecadFolder::read()
{
    Document &top = open(request.file);
    const struct freecad_assembly assembly = assemble(top);
    if (assembly.instance_count == 0 && assembly.fault_count > 0)
        throw Refusal(assembly.faults[0].code, assembly.faults[0].message);
    EACH_IN (fault, assembly.faults, assembly.fault_count)
        warnings.push_back(std::string("some of its parts are left out: ") + fault->message);

    Model model;
    if (assembly.instance_count == 0) {
        model.whole = shown_surfaces(top);
    } else if (request.task.whole) {
        model.whole = make_whole(assembly, top);
    } else {
        for (const PlacedPart &part : sort_into_parts(assembly, top))
            model.products.push_back(make_product(part, top));
        qualify_linked_names(model.products, top.path);
        // The whole is now only checked for faces, so a product can stand in for it.
        model.whole = model.products.front();
    }
    model.warnings = warnings;
    return model;
}

} // namespace

Model read_freecad(struct arena *arena, const struct extract_request &request)
{
    return FreecadFolder(arena, request).read();
}
