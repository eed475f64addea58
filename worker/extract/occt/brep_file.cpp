// Reads BREP, OCCT's own format. It gives one shape, with no products and no history, so there is
// little to do here but to catch a file that is cut off.
#include "worker/extract/occt/model.hpp"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>

#include <sstream>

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
