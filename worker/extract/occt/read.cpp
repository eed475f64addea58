#include "worker/extract/occt/model.hpp"

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <IGESControl_Reader.hxx>
#include <Standard_Failure.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Solid.hxx>

#include <fstream>
#include <set>

namespace
{

// Millimetres across which loose faces count as touching.
const double sewing_gap = 0.01;

Model read_iges(const char *path)
{
    // Every line is 80 columns, and the last is of section T.
    std::ifstream file(path);
    std::string line, last;
    while (std::getline(file, line))
        last = line.size() >= 80 ? line : last;
    if (last.find('T', last.size() - std::min<size_t>(last.size(), 9)) == std::string::npos)
        throw Refusal(STATUS_INVALID, "the file is cut off: it has no Terminate section");
    IGESControl_Reader reader;
    if (reader.ReadFile(path) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its IGES syntax is broken; export the file again");
    reader.TransferRoots();
    return {reader.OneShape(), {}, {}, 0};
}

Model read_brep(const char *path)
{
    Model model;
    std::ifstream file(path);
    // OCCT reads on for ever past the end of a file that is cut off.
    file.exceptions(std::ios::failbit);
    try {
        BRepTools::Read(model.whole, file, BRep_Builder());
    } catch (const std::ios::failure &) {
        throw Refusal(STATUS_INVALID, "the BREP file is cut off or damaged");
    }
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
    if (TopExp_Explorer(bodies, TopAbs_FACE).More())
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

// Names that are empty or repeat get a number.
void name_uniquely(std::vector<Product> &products)
{
    std::map<std::string, unsigned> uses, given;
    for (const Product &product : products)
        uses[product.name]++;
    for (Product &product : products) {
        const std::string base = product.name;
        if (!base.empty() && uses[base] == 1)
            continue;
        do
            product.name = base + (base.empty() ? "" : "-") + std::to_string(++given[base]);
        while (uses.count(product.name));
    }
}

void describe(struct arena *arena, Model &model, const Product &product,
              const struct limits &limits, struct part &part)
{
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(product.shape, TopAbs_FACE, faces);
    if (static_cast<uint32_t>(faces.Extent()) > limits.max_faces)
        throw Refusal(STATUS_LIMIT, std::to_string(faces.Extent()) + " faces are over max-faces (" +
                                        std::to_string(limits.max_faces) + ")");
    bool open = false;
    TopoDS_Shape bodies = bodies_of(product.shape, model.step_ids, open);
    describe_shape(arena, bodies, model.step_ids, part);
    part.product = product.name.empty()
                       ? nullptr
                       : text_as_utf8(arena, arena_text(arena, product.name.c_str()));
    part.count = product.count;
    part.lost_faces = model.lost_faces;
    for (const auto &[assembly, count] : product.used_in)
        *ARENA_PUSH(arena, part.used_in, part.use_count) = {arena_text(arena, assembly.c_str()),
                                                            count};
    if (open)
        *ARENA_PUSH(arena, part.warnings, part.warning_count) =
            "its faces do not close into a solid, so convex and concave may be swapped";
    if (model.lost_faces)
        *ARENA_PUSH(arena, part.warnings, part.warning_count) =
            arena_format(arena, "%u of the file's faces could not be read", model.lost_faces);
}

} // namespace

enum status occt_read(struct arena *arena, const char *path, enum source_format format,
                      const struct extract_request *request, struct part **parts, size_t *count,
                      struct error *error)
try {
    Model model = format == SOURCE_STEP   ? read_step(path, request->limits)
                  : format == SOURCE_IGES ? read_iges(path)
                                          : read_brep(path);
    if (model.whole.IsNull() || !TopExp_Explorer(model.whole, TopAbs_FACE).More())
        throw Refusal(STATUS_UNSUPPORTED,
                      "it has no faces, only a mesh, curves or nothing; export the solid as STEP");
    if (model.products.empty() || request->task.whole)
        model.products = {{"", model.whole, 1, {}}};
    if (model.products.size() > request->limits.max_parts)
        throw Refusal(STATUS_LIMIT, std::to_string(model.products.size()) +
                                        " parts are over max-parts (" +
                                        std::to_string(request->limits.max_parts) + ")");
    if (model.products.size() > 1)
        name_uniquely(model.products);
    *count = model.products.size();
    *parts = ARENA_ARRAY(arena, struct part, *count);
    for (size_t i = 0; i < *count; i++)
        describe(arena, model, model.products[i], request->limits, (*parts)[i]);
    return STATUS_OK;
} catch (const Refusal &refusal) {
    return FAIL(error, refusal.code, "%s", refusal.what());
} catch (const Standard_Failure &failure) {
    return FAIL(error, STATUS_INVALID, "its geometry is faulty (%s); export the file again",
                failure.DynamicType()->Name());
} catch (const std::exception &failure) {
    return FAIL(error, STATUS_INVALID, "it could not be read (%s)", failure.what());
}
