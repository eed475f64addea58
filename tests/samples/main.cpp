// Models the sample parts, for the demo, the tests and the benchmarks.
//
//     akin-samples [--SET] DIR              the demo's mechanical parts, or one of the sets below
//     akin-samples --turn FROM TO ...       turned and moved copies of STEP files
//     akin-samples --renumber FROM TO ...   copies with their faces in another order
//     akin-samples --mesh DEGREES FROM TO ...   STL files whose facets turn by at most that
//     akin-samples --read FILE ...          only reads and transfers them, as a peer for check-in
//     akin-samples --volumes FILE           the volume of each solid, as plain OCCT has it
//     akin-samples --check FILE             fails unless it has solids, and OCCT finds them valid
#include "modelling.hpp"

#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Message_PrinterOStream.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <map>

namespace
{

Shape read_step(const std::string &from)
{
    STEPControl_Reader reader;
    if (reader.ReadFile(from.c_str()) != IFSelect_RetDone || !reader.TransferRoots())
        throw std::runtime_error("can't read " + from);
    return reader.OneShape();
}

void print_volumes(const Shape &shape)
{
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
        GProp_GProps properties;
        BRepGProp::VolumeProperties(solid.Current(), properties);
        std::cout << properties.Mass() << '\n';
    }
}

} // namespace

int main(int argc, char **argv)
try {
    const std::map<std::string, void (*)(const std::string &)> sets = {
        {"--formats", write_formats},
        {"--features", write_features},
        {"--kin", write_kin},
        {"--detailed", write_detailed},
        {"--planted", write_planted},
        {"--crossing", write_crossing},
        {"--large", write_large},
        {"--largest", write_largest},
        {"--made", write_made},
        {"--bodies", write_bodies},
        {"--geometry", write_geometry},
        {"--rounded", write_rounded},
        {"--first-rounded", write_first_rounded},
        {"--families", write_feature_families},
        {"--first-families", write_first_feature_families}};
    Message::DefaultMessenger()->RemovePrinters(STANDARD_TYPE(Message_PrinterOStream));
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (!words.empty() && words[0] == "--turn") {
        for (size_t i = 1; i + 1 < words.size(); i += 2)
            write_step(transformed(read_step(words[i]), pose(static_cast<double>(i))),
                       words[i + 1]);
        return 0;
    }
    if (!words.empty() && words[0] == "--renumber") {
        for (size_t i = 1; i + 1 < words.size(); i += 2)
            write_step(renumbered(read_step(words[i]), static_cast<unsigned>(i)), words[i + 1]);
        return 0;
    }
    if (words.size() > 1 && words[0] == "--mesh") {
        for (size_t i = 2; i + 1 < words.size(); i += 2)
            write_stl(read_step(words[i]), std::stod(words[1]), words[i + 1]);
        return 0;
    }
    if (!words.empty() && words[0] == "--read") {
        std::for_each(words.begin() + 1, words.end(), read_step);
        return 0;
    }
    if (words.size() == 2 && words[0] == "--volumes") {
        print_volumes(read_step(words[1]));
        return 0;
    }
    if (words.size() == 2 && words[0] == "--check") {
        const Shape shape = read_step(words[1]);
        const bool has_solid = TopExp_Explorer(shape, TopAbs_SOLID).More();
        return has_solid && BRepCheck_Analyzer(shape).IsValid() ? 0 : 1;
    }
    if (words.size() != 1 && !(words.size() == 2 && sets.count(words[0])))
        throw std::runtime_error("usage: akin-samples [--SET] DIR | --turn FROM TO ... | "
                                 "--renumber FROM TO ... | --read FILE ... | --volumes FILE | "
                                 "--check FILE");
    std::filesystem::create_directories(words.back());
    (words.size() == 2 ? sets.at(words[0]) : write_parts)(words.back());
    return 0;
} catch (const std::exception &failure) {
    std::cerr << "akin-samples: " << failure.what() << '\n';
    return 1;
} catch (...) {
    std::cerr << "akin-samples: OCCT could not model a part\n";
    return 1;
}
