// Reads a CAD file of any format into parts. The format's reader gives the products; each product's
// bodies are then picked out, and described in plain tables.
#include "worker/extract/occt/describe.hpp"
#include "worker/extract/occt/model.hpp"
#include "worker/extract/occt/solids.hpp"

#include <BRepBuilderAPI_Copy.hxx>

#include <algorithm>
#include <cassert>
#include <cstring>

namespace
{

// A part's record counts its placements in 32 bits.
constexpr double MAX_PLACEMENTS = 4e9;

Model read_model(struct arena *arena, const struct extract_request &request,
                 enum source_format format)
{
    // An assembly may span several files, so these readers open them themselves.
    if (format == SOURCE_STEP)
        return read_step(arena, request);
    if (format == SOURCE_FREECAD)
        return read_freecad(arena, request);

    const char *path = arena_format(arena, "%s/%s", request.folder, request.file);
    struct bytes contents;
    throw_on_error([&](struct error *error) {
        return source_read(arena, path, format, &request.limits, &contents, error);
    });
    if (format == SOURCE_IGES)
        return read_iges(arena, contents, request);

    Model model;
    if (format == SOURCE_BREP) {
        model.whole.shape = read_brep(contents);
    } else {
        assert(format == SOURCE_SKETCH);
        model.whole.shape = build_sketch(arena, contents);
    }
    return model;
}

// Gives the part its product's history, and each face to the node that made it. A face that was
// merged from several pieces belongs to the earliest of their makers. One that was sewn has
// none, and belongs to the last node.
void copy_history(struct arena *arena, const Product &product, const TopoDS_Shape &bodies,
                  struct part &part)
{
    const TopTools_IndexedMapOfShape pieces = sub_shapes(bodies, TopAbs_FACE);
    part.history = product.history;
    EACH_IN (face, part.faces, part.face_count) {
        auto earliest = static_cast<uint32_t>(part.history.node_count);
        EACH_IN (member, face->members, face->member_count) {
            const int *maker = product.face_makers.Seek(pieces(static_cast<int>(*member)));
            if (maker)
                earliest = std::min(earliest, static_cast<uint32_t>(*maker));
        }
        assert(earliest >= 1 && earliest <= part.history.node_count);
        ids_add(arena, &part.history.nodes[earliest - 1].faces, face->id);
    }
}

// A copy in the arena, as UTF-8; or NULL for an empty name.
const char *copy_name(struct arena *arena, const std::string &name)
{
    if (name.empty())
        return nullptr;
    return text_as_utf8(arena, arena_text(arena, name.c_str()));
}

// Gives the part its product's name and its place in the assembly.
void copy_assembly_data(struct arena *arena, const Product &product, const char *top_file,
                        struct part &part)
{
    part.product = copy_name(arena, product.name);
    part.file = copy_name(arena, product.file);
    part.count = static_cast<uint32_t>(std::min(product.count, MAX_PLACEMENTS));
    for (const auto &[assembly, count] : product.used_in) {
        struct assembly_use &use = *ARENA_PUSH(arena, part.used_in, part.use_count);
        use.assembly = arena_text(arena, assembly.first.c_str());
        use.file =
            assembly.second == top_file ? ASSEMBLY_IN_SAME_FILE : copy_name(arena, assembly.second);
        use.count = count;
    }
}

// Gives a part of several solids a body for each, with its faces and the file's name for it.
void list_bodies(struct arena *arena, const PartShape &shape, const FaceOrigins &origins,
                 struct part &part)
{
    const TopTools_IndexedMapOfShape pieces = sub_shapes(shape.shape, TopAbs_FACE);
    std::vector<uint32_t> face_of_piece(static_cast<size_t>(pieces.Extent()) + 1);
    EACH_IN (face, part.faces, part.face_count)
        EACH_IN (member, face->members, face->member_count)
            face_of_piece[*member] = face->id;

    for (const Solid &solid : shape.solids) {
        struct body &body = *ARENA_PUSH(arena, part.bodies, part.body_count);
        body.count = 1;
        body.volume = solid.volume;
        for (TopExp_Explorer piece(solid.shape, TopAbs_FACE); piece.More(); piece.Next()) {
            const auto number = static_cast<size_t>(pieces.FindIndex(piece.Current()));
            ids_add(arena, &body.faces, face_of_piece[number]);
            const auto name = origins.body_names.find(key_of(piece.Current()));
            if (!body.name && name != origins.body_names.end())
                body.name = copy_name(arena, name->second);
        }
        body.faces = ids_sorted(arena, body.faces);
    }
}

// Fills a part and its tables from a product's shape.
void describe_product(struct arena *arena, const Product &product, const PartShape &shape,
                      const FaceOrigins &origins, struct brep &brep)
{
    struct part &part = *brep.part;
    describe_shape(arena, shape.shape, origins.step_ids, brep);
    for (const Solid &solid : shape.solids)
        part.volume += solid.volume;
    if (product.history.node_count)
        copy_history(arena, product, shape.shape, part);

    if (!shape.all_closed)
        part_warn(arena, &part,
                  "its faces do not close into a solid, so convex and concave may be swapped");
    part.lost_faces = product.lost_faces + shape.lost_faces;
    if (part.lost_faces)
        part_warn(arena, &part,
                  arena_format(arena, "%u of the file's faces could not be read", part.lost_faces));
}

bool is_beyond_ascii(const char *name)
{
    const auto is_high = [](char byte) { return static_cast<unsigned char>(byte) > 0x7f; };
    return name && std::any_of(name, name + std::strlen(name), is_high);
}

// The first of a part's names that a code page has a bearing on, or null.
const char *name_beyond_ascii(const struct part &part)
{
    if (is_beyond_ascii(part.product))
        return part.product;
    EACH_IN (body, part.bodies, part.body_count)
        if (is_beyond_ascii(body->name))
            return body->name;
    EACH_IN (use, part.used_in, part.use_count)
        if (is_beyond_ascii(use->assembly))
            return use->assembly;
    return nullptr;
}

// A guess is worth a warning only if it made a name, and not just the author's in the header.
void warn_of_guessed_names(const struct cad_parts &cad, Model &model)
{
    for (size_t i = 0; i < cad.count; i++) {
        const char *code_page = model.products[i].guessed_code_page;
        const char *name = name_beyond_ascii(cad.parts[i]);
        if (code_page && name) {
            model.warnings.push_back(std::string("its names, such as \"") + name +
                                     "\", are not Unicode, and their code page was guessed as " +
                                     code_page + "; --encoding names another");
            return;
        }
    }
}

// What is said of a file that is just one part is said of that part, and stays in its record.
void copy_warnings(struct arena *arena, const Model &model, struct cad_parts &cad)
{
    const bool is_one_part = cad.count == 1 && !cad.parts[0].file;
    for (const std::string &warning : model.warnings) {
        const char *text = copy_name(arena, warning);
        if (is_one_part)
            part_warn(arena, &cad.parts[0], text);
        else
            *ARENA_PUSH(arena, cad.warnings, cad.warning_count) = text;
    }
}

// Refuses a count that is over its limit, as in "250000 faces are over max-faces (200000)".
void check_limit(size_t count, const std::string &things, uint32_t limit)
{
    if (count > limit)
        throw Refusal(STATUS_LIMIT, std::to_string(count) + " " + things + " are over max-" +
                                        things + " (" + std::to_string(limit) + ")");
}

void read_parts(struct arena *arena, const struct extract_request &request,
                enum source_format format, struct cad_parts &cad)
{
    limit_healing();
    Model model = read_model(arena, request, format);
    if (!has_faces(model.whole.shape))
        throw Refusal(STATUS_UNSUPPORTED,
                      "it has no faces, only a mesh, curves or nothing; export the solid as STEP");

    if (model.products.empty() || request.task.whole)
        model.products = {model.whole};
    check_limit(model.products.size(), "parts", request.limits.max_parts);
    name_uniquely(model.products);

    cad.count = model.products.size();
    cad.parts = ARENA_ARRAY(arena, struct part, cad.count);
    cad.breps = ARENA_ARRAY(arena, struct brep, cad.count);
    cad.sources = ARENA_ARRAY(arena, struct part_source, cad.count);
    cad.solids = new occt_solids;
    for (size_t i = 0; i < cad.count; i++) {
        const Product &product = model.products[i];
        const int face_count = sub_shapes(product.shape, TopAbs_FACE).Extent();
        check_limit(static_cast<size_t>(face_count), "faces", request.limits.max_faces);

        cad.sources[i] = product.source;
        if (!product.source.file)
            cad.sources[i].file = request.file;
        cad.breps[i].part = &cad.parts[i];
        const PartShape shape = find_part_shape(product.shape, model.origins);
        describe_product(arena, product, shape, model.origins, cad.breps[i]);
        copy_assembly_data(arena, product, request.file, cad.parts[i]);

        // The solids of a file that is taken as a whole are its parts, and not bodies.
        if (shape.solids.size() > 1 && !request.task.whole)
            list_bodies(arena, shape, model.origins, cad.parts[i]);
        cad.solids->by_part.push_back(shape.shape);
        std::vector<TopoDS_Shape> &solids = cad.solids->solids_by_part.emplace_back();
        for (const Solid &solid : shape.solids)
            solids.push_back(solid.shape);
    }
    warn_of_guessed_names(cad, model);
    copy_warnings(arena, model, cad);
}

} // namespace

enum status occt_read(struct arena *arena, const struct extract_request *request,
                      enum source_format format, struct cad_parts *cad, struct error *error)
{
    assert(!cad->solids);
    return catch_as_error(error, [&] { read_parts(arena, *request, format, *cad); });
}

enum status occt_describe_solid(struct arena *arena, const struct cad_parts *cad, size_t part,
                                size_t solid, struct brep *brep, struct error *error)
{
    assert(cad->solids && part < cad->count);
    return catch_as_error(error, [&] {
        // The copy has no mesh yet.
        const bool copy_geometry = false;
        BRepBuilderAPI_Copy copy(cad->solids->solids_by_part[part].at(solid), copy_geometry);
        describe_shape(arena, copy.Shape(), StepIds(), *brep);
    });
}

void occt_release(struct cad_parts *cad)
{
    delete cad->solids;
    cad->solids = nullptr;
}
