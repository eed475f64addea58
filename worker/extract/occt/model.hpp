// A CAD file as OCCT has read it, whatever its format: the products in it, each with its shape.
// A product, in STEP's sense, is one distinct part or assembly, however often it is placed.
#pragma once

#include "worker/extract/occt/interop.hpp"
#include "worker/extract/occt/topology.hpp"

#include <TopTools_DataMapOfShapeInteger.hxx>

#include <map>
#include <string>
#include <vector>

struct Product {
    std::string name;
    TopoDS_Shape shape;
    struct part_source source = {}; // zeroed, it stands for the request's file
    std::string file;               // as in struct part

    // How often it is placed in all. Nested assemblies multiply this, beyond any integer.
    double count = 1;
    std::map<std::string, uint32_t> used_in; // how often each assembly places it directly
    uint32_t lost_faces = 0;                 // declared by the file, but not read

    struct history history = {};                // only where the file has one
    TopTools_DataMapOfShapeInteger face_makers; // the node of that history that made each face
};

// The number of each face's entity in its STEP file.
using StepIds = std::map<ShapeKey, uint32_t>;

struct Model {
    Product whole;                 // all that the file places, as one part
    std::vector<Product> products; // empty where the format has none
    StepIds step_ids;
};

// The solids of each part, which the C code holds for us between occt_read and occt_write.
struct occt_solids {
    std::vector<TopoDS_Shape> by_part;
};

// Numbers the names that are empty or that repeat: two products "Pin" become "Pin-1" and "Pin-2".
// A file's only product keeps its name, even an empty one.
void name_uniquely(std::vector<Product> &products);

// The readers. Each throws a Refusal for a file that it can't read.

// step.cpp. Reads the request's file, and the files that its assemblies refer to.
Model read_step(struct arena *arena, const struct extract_request &request);
// freecad.cpp. Gives the final solids as products, each with its history.
Model read_freecad(struct arena *arena, struct bytes archive,
                   const struct extract_request &request);
// iges_brep.cpp. OCCT reads IGES only from a file, so this writes the text to one in the folder.
TopoDS_Shape read_iges(struct bytes text, const std::string &folder);
// iges_brep.cpp. Reads OCCT's own format, in text or binary.
TopoDS_Shape read_brep(struct bytes contents);
// sketch.cpp. Builds the solid that a sketch describes.
TopoDS_Shape build_sketch(struct arena *arena, struct bytes text);

// healing.cpp. Turns off OCCT's slowest repairs for the whole process. Call it before reading.
void limit_healing();
