// Reads a CAD file of any format into parts. The format's reader gives the products; each product's
// bodies are then picked out, and described in plain tables.
#include "worker/extract/occt/describe.hpp"
#include "worker/extract/occt/model.hpp"
#include "worker/extract/occt/thresholds.hpp"

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRep_Tool.hxx>
#include <TopoDS_Solid.hxx>

#include <algorithm>
#include <cassert>

namespace
{

// A part's record counts its placements in 32 bits.
constexpr double MAX_PLACEMENTS = 4e9;

Model read_model(struct arena *arena, const struct extract_request &request)
{
    const char *path = arena_format(arena, "%s/%s", request.folder, request.file);
    struct error why_not;
    const enum source_format format = source_classify(path, &why_not);
    if (!source_format_is_readable(format))
        throw Refusal(why_not.code, why_not.message);

    // A STEP assembly may span several files, so its reader opens them itself.
    if (format == SOURCE_STEP)
        return read_step(arena, request);

    struct bytes contents;
    throw_on_error([&](struct error *error) {
        return source_read(arena, path, format, &request.limits, &contents, error);
    });
    if (format == SOURCE_FREECAD)
        return read_freecad(arena, contents, request);

    Model model;
    if (format == SOURCE_IGES) {
        model.whole.shape = read_iges(contents, request.folder);
    } else if (format == SOURCE_BREP) {
        model.whole.shape = read_brep(contents);
    } else {
        assert(format == SOURCE_SKETCH);
        model.whole.shape = build_sketch(arena, contents);
    }
    return model;
}

// Joins loose faces into shells where their edges meet. Sewing makes new faces, which get the STEP
// entities of the old ones.
TopoDS_Shape sew(const TopoDS_Shape &shape, StepIds &step_ids)
{
    BRepBuilderAPI_Sewing sewing(SEWING_GAP);
    sewing.Add(shape);
    sewing.Perform();

    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
        const auto entity = step_ids.find(key_of(face.Current()));
        if (entity != step_ids.end())
            step_ids[key_of(sewing.ModifiedSubShape(face.Current()))] = entity->second;
    }
    return sewing.SewedShape();
}

// What of a product's shape makes up the part.
struct Bodies {
    TopoDS_Compound shape = empty_compound();
    bool all_closed = true;
};

// Makes a solid, facing outwards, of each closed shell. Open shells and lone faces stay as they
// are.
Bodies close_shells(const TopoDS_Shape &sewn)
{
    TopoDS_Builder builder;
    Bodies bodies;
    for (TopExp_Explorer shell(sewn, TopAbs_SHELL); shell.More(); shell.Next()) {
        TopoDS_Solid solid;
        builder.MakeSolid(solid);
        builder.Add(solid, shell.Current());
        if (BRep_Tool::IsClosed(shell.Current()) && BRepLib::OrientClosedSolid(solid)) {
            builder.Add(bodies.shape, solid);
        } else {
            builder.Add(bodies.shape, shell.Current());
            bodies.all_closed = false;
        }
    }

    // The explorer's third argument leaves out the faces that are in a shell.
    for (TopExp_Explorer face(sewn, TopAbs_FACE, TopAbs_SHELL); face.More(); face.Next()) {
        builder.Add(bodies.shape, face.Current());
        bodies.all_closed = false;
    }
    return bodies;
}

// The solids of a shape, without the construction faces that annotated files have beside them.
// A shape with no solid, as is usual in IGES, has its faces sewn.
Bodies find_bodies(const TopoDS_Shape &shape, StepIds &step_ids)
{
    Bodies solids;
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next())
        TopoDS_Builder().Add(solids.shape, solid.Current());
    if (has_faces(solids.shape))
        return solids;
    return close_shells(sew(shape, step_ids));
}

// Gives the part its product's history, and each face to the node that made it. A face that was
// merged from several pieces belongs to the earliest of their makers.
void copy_history(struct arena *arena, const Product &product, const TopoDS_Shape &bodies,
                  struct part &part)
{
    const TopTools_IndexedMapOfShape pieces = sub_shapes(bodies, TopAbs_FACE);
    part.history = product.history;
    EACH_IN (face, part.faces, part.face_count) {
        uint32_t earliest = UINT32_MAX;
        EACH_IN (member, face->members, face->member_count) {
            const int maker = product.face_makers.Find(pieces(static_cast<int>(*member)));
            earliest = std::min(earliest, static_cast<uint32_t>(maker));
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
void copy_assembly_data(struct arena *arena, const Product &product, struct part &part)
{
    part.product = copy_name(arena, product.name);
    part.file = copy_name(arena, product.file);
    part.count = static_cast<uint32_t>(std::min(product.count, MAX_PLACEMENTS));
    for (const auto &[assembly, count] : product.used_in) {
        struct assembly_use &use = *ARENA_PUSH(arena, part.used_in, part.use_count);
        use.assembly = arena_text(arena, assembly.c_str());
        use.count = count;
    }
}

// Fills a part and its tables from a product. Returns the bodies that they describe.
TopoDS_Shape describe_product(struct arena *arena, const Product &product, StepIds &step_ids,
                              struct brep &brep)
{
    struct part &part = *brep.part;
    const Bodies bodies = find_bodies(product.shape, step_ids);
    describe_shape(arena, bodies.shape, step_ids, brep);
    if (product.history.node_count)
        copy_history(arena, product, bodies.shape, part);
    copy_assembly_data(arena, product, part);

    if (!bodies.all_closed)
        part_warn(arena, &part,
                  "its faces do not close into a solid, so convex and concave may be swapped");
    part.lost_faces = product.lost_faces;
    if (part.lost_faces)
        part_warn(arena, &part,
                  arena_format(arena, "%u of the file's faces could not be read", part.lost_faces));
    return bodies.shape;
}

// Refuses a count that is over its limit, as in "250000 faces are over max-faces (200000)".
void check_limit(size_t count, const std::string &things, uint32_t limit)
{
    if (count > limit)
        throw Refusal(STATUS_LIMIT, std::to_string(count) + " " + things + " are over max-" +
                                        things + " (" + std::to_string(limit) + ")");
}

void read_parts(struct arena *arena, const struct extract_request &request, struct cad_parts &cad)
{
    limit_healing();
    Model model = read_model(arena, request);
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
        cad.solids->by_part.push_back(
            describe_product(arena, product, model.step_ids, cad.breps[i]));
    }
}

} // namespace

enum status occt_read(struct arena *arena, const struct extract_request *request,
                      struct cad_parts *cad, struct error *error)
{
    assert(!cad->solids);
    return catch_as_error(error, [&] { read_parts(arena, *request, *cad); });
}

void occt_release(struct cad_parts *cad)
{
    delete cad->solids;
    cad->solids = nullptr;
}
