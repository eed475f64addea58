// Reads IGES and BREP files. Each gives one shape, with no products and no history, so there is
// little to do here but to catch a file that is cut off.
#include "worker/extract/occt/model.hpp"

extern "C" {
#include "common/base/file.h"
}

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <IGESControl_Reader.hxx>

#include <sstream>

namespace
{

// Every line of IGES has 80 columns. The last 8 hold its section's letter and its number, and a
// carriage return may follow them.
constexpr size_t IGES_LINE_LENGTH = 80;
constexpr size_t IGES_LINE_TAIL = 9;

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

} // namespace

TopoDS_Shape read_iges(struct bytes text, const std::string &folder)
{
    if (!has_terminate_section(text))
        throw Refusal(STATUS_INVALID, "the file is cut off: it has no Terminate section");

    const std::string path = folder + "/.akin-input";
    throw_on_error([&](struct error *error) { return file_write(path.c_str(), text, error); });

    IGESControl_Reader reader;
    if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
        throw Refusal(STATUS_INVALID, "its IGES syntax is broken; export the file again");
    reader.TransferRoots();
    return reader.OneShape();
}

TopoDS_Shape read_brep(struct bytes contents)
{
    const bool is_binary = text_starts_with(to_text(contents), "\nOpen CASCADE Topology V");
    std::istringstream stream(std::string(to_text(contents), contents.size));

    // OCCT reads on for ever past the end of a file that is cut off, unless the stream throws.
    stream.exceptions(std::ios::failbit);
    TopoDS_Shape shape;
    try {
        if (is_binary)
            BinTools::Read(shape, stream);
        else
            BRepTools::Read(shape, stream, BRep_Builder());
    } catch (const std::ios::failure &) {
        throw Refusal(STATUS_INVALID, "the BREP file is cut off or damaged");
    }
    return shape;
}
