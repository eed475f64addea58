// A CAD file as OCCT has read it, whatever its format: the products in it, each with its shape.
// A product, in STEP's sense, is one distinct part or assembly, however often it is placed.
#pragma once

#include "worker/extract/occt/interop.hpp"
#include "worker/extract/occt/topology.hpp"

#include <TopTools_DataMapOfShapeInteger.hxx>

#include <map>
#include <set>
#include <string>
#include <vector>

// An assembly's name, and the file that has it. Assemblies of different files may share a name.
using AssemblyName = std::pair<std::string, std::string>;
// How often each assembly places a product directly.
using Uses = std::map<AssemblyName, uint32_t>;

struct Product {
    std::string name;
    TopoDS_Shape shape;
    struct part_source source = {}; // zeroed, it stands for the request's file
    std::string file;               // as in struct part

    // How often it is placed in all. Nested assemblies multiply this, beyond any integer.
    double count = 1;
    Uses used_in;
    uint32_t lost_faces = 0;                 // declared by the file, but not read
    const char *guessed_code_page = nullptr; // where its file's names are not in UTF-8

    struct history history = {};                // only where the file has one
    TopTools_DataMapOfShapeInteger face_makers; // the node of that history that made each face
};

// The number of each face's entity in its STEP file.
using StepIds = std::map<ShapeKey, uint32_t>;

// What a file says of its faces.
struct FaceOrigins {
    StepIds step_ids;
    std::map<ShapeKey, std::string> body_names; // of the solids or shells that they are in
    std::set<ShapeKey> of_solids;               // those that it declares as a solid's

    // The keys are addresses. A face that is no longer needed is kept, so that no other gets its.
    std::vector<TopoDS_Shape> kept_alive;
};

struct Model {
    Product whole;                 // all that the file places, as one part
    std::vector<Product> products; // empty where the format has none
    FaceOrigins origins;
    std::vector<std::string> warnings;
};

// The shapes of each part, which the C code holds for us after occt_read.
struct occt_solids {
    std::vector<TopoDS_Shape> by_part;
    std::vector<std::vector<TopoDS_Shape>> solids_by_part;
};

// Numbers the names that are empty or that repeat, as formats/product_names.h says.
void name_uniquely(std::vector<Product> &products);

// The readers. Each throws a Refusal for a file that it can't read.

// step.cpp. Reads the request's file, and the files that its assemblies refer to.
Model read_step(struct arena *arena, const struct extract_request &request);
// freecad.cpp. Gives the solids that the request's file places as products, each with its history.
Model read_freecad(struct arena *arena, const struct extract_request &request);
// iges.cpp. Gives the whole, with the names of its bodies.
Model read_iges(struct arena *arena, struct bytes text, const struct extract_request &request);
// brep_file.cpp. Reads OCCT's own format, in text or binary.
TopoDS_Shape read_brep(struct bytes contents);
// sketch.cpp. Builds the solid that a sketch describes.
TopoDS_Shape build_sketch(struct arena *arena, struct bytes text);

// healing.cpp. Turns off OCCT's slowest repairs for the whole process. Call it before reading.
void limit_healing();
