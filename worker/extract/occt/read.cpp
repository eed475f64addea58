#include "worker/extract/occt/model.hpp"

extern "C" {
#include "common/base/file.h"
}

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <BinTools.hxx>
#include <IGESControl_Reader.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Solid.hxx>

#include <cstring>
#include <sstream>

namespace
{

// Millimetres across which loose faces count as touching.
const double sewing_gap = 0.01;

TopoDS_Shape read_iges(struct bytes text, const std::string &folder)
{
    // Every line is 80 columns, and the last is of section T.
    std::istringstream lines(reinterpret_cast<const char *>(text.data));
    std::string line, last, path = folder + "/.akin-input";
    while (std::getline(lines, line))
        last = line.size() >= 80 ? line : last;
    if (last.find('T', last.size() - std::min<size_t>(last.size(), 9)) == std::string::npos)
        throw Refusal(STATUS_INVALID, "the file is cut off: it has no Terminate section");
    require([&](struct error *error) { return file_write(path.c_str(), text, error); });
    IGESControl_Reader reader;
    if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its IGES syntax is broken; export the file again");
    reader.TransferRoots();
    return reader.OneShape();
}

Model read_model(struct arena *arena, const struct extract_request &request)
{
    const char *path = arena_format(arena, "%s/%s", request.folder, request.file);
    struct error refusal;
    struct bytes text;
    enum source_format format = source_classify(path, &refusal);
    if (!source_format_is_readable(format))
        throw Refusal(refusal.code, refusal.message);
    if (format == SOURCE_STEP)
        return read_step(arena, request);
    require([&](struct error *error) {
        return source_read(arena, path, format, &request.limits, &text, error);
    });
    if (format == SOURCE_FREECAD)
        return read_freecad(arena, text, request);
    Model model;
    model.whole.shape = format == SOURCE_IGES   ? read_iges(text, request.folder)
                        : format == SOURCE_BREP ? read_brep(text)
                                                : build_sketch(arena, text);
    return model;
}

// The solids of a shape, without the construction faces beside them; or else its faces, sewn.
TopoDS_Compound bodies_of(const TopoDS_Shape &shape, StepIds &step_ids, bool &open)
{
    BRep_Builder builder;
    TopoDS_Compound bodies;
    builder.MakeCompound(bodies);
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next())
        builder.Add(bodies, solid.Current());
    if (has_faces(bodies))
        return bodies;

    BRepBuilderAPI_Sewing sewing(sewing_gap);
    sewing.Add(shape);
    sewing.Perform();
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
        auto id = step_ids.find(face.Current().TShape().get());
        if (id != step_ids.end())
            step_ids[sewing.ModifiedSubShape(face.Current()).TShape().get()] = id->second;
    }
    for (TopExp_Explorer shell(sewing.SewedShape(), TopAbs_SHELL); shell.More(); shell.Next()) {
        TopoDS_Solid solid;
        builder.MakeSolid(solid);
        builder.Add(solid, shell.Current());
        bool closed = BRep_Tool::IsClosed(shell.Current()) && BRepLib::OrientClosedSolid(solid);
        builder.Add(bodies, closed ? solid : shell.Current());
        open |= !closed;
    }
    for (TopExp_Explorer face(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL); face.More();
         face.Next()) {
        builder.Add(bodies, face.Current());
        open = true;
    }
    return bodies;
}

// A face of several pieces belongs to the earliest of their makers.
void give_faces_to_nodes(struct arena *arena, const Product &product, const TopoDS_Shape &bodies,
                         struct part &part)
{
    TopTools_IndexedMapOfShape pieces;
    TopExp::MapShapes(bodies, TopAbs_FACE, pieces);
    part.history = product.history;
    EACH_IN (face, part.faces, part.face_count) {
        uint32_t earliest = UINT32_MAX;
        EACH_IN (member, face->members, face->member_count)
            earliest = std::min(earliest, product.makers.Find(pieces(static_cast<int>(*member))));
        ids_add(arena, &part.history.nodes[earliest - 1].faces, face->id);
    }
}

const char *kept_text(struct arena *arena, const std::string &text)
{
    return text.empty() ? nullptr : text_as_utf8(arena, arena_text(arena, text.c_str()));
}

TopoDS_Shape describe(struct arena *arena, Model &model, const Product &product,
                      const struct limits &limits, struct brep &brep)
{
    struct part &part = *brep.part;
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(product.shape, TopAbs_FACE, faces);
    if (static_cast<uint32_t>(faces.Extent()) > limits.max_faces)
        throw Refusal(STATUS_LIMIT, std::to_string(faces.Extent()) + " faces are over max-faces (" +
                                        std::to_string(limits.max_faces) + ")");
    bool open = false;
    TopoDS_Shape bodies = bodies_of(product.shape, model.step_ids, open);
    describe_shape(arena, bodies, model.step_ids, brep);
    if (product.history.node_count)
        give_faces_to_nodes(arena, product, bodies, part);
    part.product = kept_text(arena, product.name);
    part.file = kept_text(arena, product.file);
    part.count = static_cast<uint32_t>(std::min(product.count, 4e9));
    part.lost_faces = product.lost_faces;
    for (const auto &[assembly, count] : product.used_in)
        *ARENA_PUSH(arena, part.used_in, part.use_count) = {arena_text(arena, assembly.c_str()),
                                                            count};
    if (open)
        part_warn(arena, &part,
                  "its faces do not close into a solid, so convex and concave may be swapped");
    if (part.lost_faces)
        part_warn(arena, &part,
                  arena_format(arena, "%u of the file's faces could not be read", part.lost_faces));
    return bodies;
}

} // namespace

bool has_faces(const TopoDS_Shape &shape)
{
    return !shape.IsNull() && TopExp_Explorer(shape, TopAbs_FACE).More();
}

void name_uniquely(std::vector<Product> &products)
{
    std::map<std::string, unsigned> uses, given;
    for (const Product &product : products)
        uses[product.name]++;
    for (Product &product : products) {
        const std::string base = product.name;
        if (products.size() == 1 || (!base.empty() && uses[base] == 1))
            continue;
        do
            product.name = base + (base.empty() ? "" : "-") + std::to_string(++given[base]);
        while (uses.count(product.name));
    }
}

TopoDS_Shape read_brep(struct bytes text)
{
    TopoDS_Shape shape;
    std::istringstream stream(std::string(reinterpret_cast<const char *>(text.data), text.size));
    // OCCT reads on for ever past the end of a file that is cut off.
    stream.exceptions(std::ios::failbit);
    try {
        if (text_starts_with(reinterpret_cast<const char *>(text.data),
                             "\nOpen CASCADE Topology V"))
            BinTools::Read(shape, stream);
        else
            BRepTools::Read(shape, stream, BRep_Builder());
    } catch (const std::ios::failure &) {
        throw Refusal(STATUS_INVALID, "the BREP file is cut off or damaged");
    }
    return shape;
}

enum status occt_read(struct arena *arena, const struct extract_request *request,
                      struct parts_read *read, struct error *error)
{
    return guarded(error, [&] {
        limit_healing();
        Model model = read_model(arena, *request);
        if (!has_faces(model.whole.shape))
            throw Refusal(
                STATUS_UNSUPPORTED,
                "it has no faces, only a mesh, curves or nothing; export the solid as STEP");
        if (model.products.empty() || request->task.whole)
            model.products = {model.whole};
        if (model.products.size() > request->limits.max_parts)
            throw Refusal(STATUS_LIMIT, std::to_string(model.products.size()) +
                                            " parts are over max-parts (" +
                                            std::to_string(request->limits.max_parts) + ")");
        name_uniquely(model.products);
        auto *solids = new std::vector<TopoDS_Shape>;
        size_t count = model.products.size();
        *read = {ARENA_ARRAY(arena, struct part, count), ARENA_ARRAY(arena, struct brep, count),
                 ARENA_ARRAY(arena, struct origin, count), count, solids};
        for (size_t i = 0; i < count; i++) {
            const Product &product = model.products[i];
            read->breps[i].part = &read->parts[i];
            read->origins[i] = {product.origin.file ? product.origin.file : request->file,
                                product.origin.step_text};
            solids->push_back(describe(arena, model, product, request->limits, read->breps[i]));
        }
    });
}

void occt_release(struct parts_read *read)
{
    delete static_cast<std::vector<TopoDS_Shape> *>(read->solids);
}
