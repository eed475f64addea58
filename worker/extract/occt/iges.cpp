// Reads an IGES file. It gives one shape, with no products and no history, but may name its solids
// and its groups of faces.
#include "worker/extract/occt/model.hpp"

extern "C" {
#include "common/base/file.h"
}

#include <IGESControl_Reader.hxx>
#include <IGESData_IGESEntity.hxx>
#include <IGESData_IGESModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <algorithm>
#include <sstream>

namespace
{

// Every line of IGES has 80 columns. The last 8 hold its section's letter and its number, and a
// carriage return may follow them.
constexpr size_t IGES_LINE_LENGTH = 80;
constexpr size_t IGES_LINE_TAIL = 9;

// The numbers of the types of entity that are read here.
enum EntityType {
    BOUNDED_SURFACE = 143,
    TRIMMED_SURFACE = 144,
    SOLID = 186,
    SUBFIGURE = 308,
    GROUP = 402,
    FACE = 510,
    SHELL = 514,
};

// Whether the last whole line is of section T, with which every IGES file ends.
bool has_terminate_section(struct bytes text)
{
    std::istringstream lines(to_text(text));
    std::string line;
    std::string last;
    while (std::getline(lines, line))
        if (line.size() >= IGES_LINE_LENGTH)
            last = line;
    return !last.empty() && last.find('T', last.size() - IGES_LINE_TAIL) != std::string::npos;
}

bool is_face(int type)
{
    return type == BOUNDED_SURFACE || type == TRIMMED_SURFACE || type == FACE;
}

bool holds_faces(int type)
{
    return type == SOLID || type == SUBFIGURE || type == GROUP || type == SHELL;
}

// An entity's name, or "". Where a part has none, OCCT's own exporter writes its internal address.
std::string name_of(const IGESData_IGESEntity &entity)
{
    const Handle(TCollection_HAsciiString) name = entity.NameValue();
    if (name.IsNull())
        return "";
    name->LeftAdjust();
    name->RightAdjust();
    if (text_starts_with(name->ToCString(), "=>"))
        return "";

    // An entity with no name goes by its short label, to which OCCT adds its subscript.
    std::string text = name->ToCString();
    const std::string no_subscript = "(0)";
    if (text_ends_with(text.c_str(), no_subscript.c_str()))
        text.resize(text.size() - no_subscript.size());
    return text;
}

struct NamedFaces {
    std::string name; // in the file's code page
    std::vector<ShapeKey> faces;
};

std::vector<ShapeKey> face_keys(const TopoDS_Shape &shape)
{
    std::vector<ShapeKey> keys;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
        keys.push_back(key_of(face.Current()));
    return keys;
}

// All the names together tell their code page better than each would alone.
void decode_names(struct arena *arena, std::vector<NamedFaces> &named, struct code_page &code_page)
{
    std::string lines;
    for (const NamedFaces &group : named)
        lines += group.name + "\n";
    std::istringstream decoded(
        to_text(source_decode(arena, bytes_of_text(lines.c_str()), &code_page)));
    for (NamedFaces &group : named)
        std::getline(decoded, group.name);
}

// A face gets the name of the smallest thing that it is in, unless that is the whole file.
void name_bodies(std::vector<NamedFaces> &named, Model &model)
{
    std::stable_sort(named.begin(), named.end(),
                     [](const auto &a, const auto &b) { return a.faces.size() > b.faces.size(); });
    const size_t face_count = face_keys(model.whole.shape).size();
    for (const NamedFaces &group : named) {
        if (group.faces.size() == face_count)
            continue;
        for (ShapeKey face : group.faces)
            model.origins.body_names[face] = group.name;
    }
}

} // namespace

Model read_iges(struct arena *arena, struct bytes text, const struct extract_request &request)
{
    if (!has_terminate_section(text))
        throw Refusal(STATUS_INVALID, "the file is cut off: it has no Terminate section");

    // OCCT reads IGES only from a file.
    const char *path = arena_format(arena, "%s/.akin-input", request.folder);
    throw_on_error([&](struct error *error) { return file_write(path, text, error); });

    IGESControl_Reader reader;
    if (reader.ReadFile(path) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its IGES syntax is broken; export the file again");
    reader.TransferRoots();

    Model model;
    model.whole.shape = reader.OneShape();
    std::vector<NamedFaces> named;
    const Handle(IGESData_IGESModel) entities = reader.IGESModel();
    const Handle(Transfer_TransientProcess) shapes =
        reader.WS()->TransferReader()->TransientProcess();
    for (int i = 1; i <= entities->NbEntities(); i++) {
        const Handle(IGESData_IGESEntity) entity = entities->Entity(i);
        const TopoDS_Shape shape = TransferBRep::ShapeResult(shapes, entity);
        if (is_face(entity->TypeNumber()) && !has_faces(shape))
            model.whole.lost_faces++;
        if (holds_faces(entity->TypeNumber()) && has_faces(shape) && !name_of(*entity).empty()) {
            named.push_back({name_of(*entity), face_keys(shape)});
            model.origins.kept_alive.push_back(shape);
        }
    }

    struct code_page code_page = {};
    code_page.given = request.encoding;
    decode_names(arena, named, code_page);
    model.whole.guessed_code_page = code_page.guessed;
    name_bodies(named, model);
    return model;
}
