// The shapes that a FreeCAD file has saved for its objects.
//
// The C code in ../formats reads the file and works out its design. It asks about the geometry
// through a struct freecad_shapes, which describes the questions, and this class answers.
#pragma once

#include "worker/extract/occt/model.hpp"
#include "worker/extract/occt/overlap.hpp"

extern "C" {
#include "worker/extract/formats/freecad_assembly.h"
}

#include <TopLoc_Location.hxx>

#include <tuple>

// The location of a transform that only turns and moves.
TopLoc_Location location_of(const struct transform &transform);

// The saved shape of one object. One without solids has no volume and no faces.
struct ObjectShape {
    TopoDS_Shape shape;
    double volume = 0;
    TopTools_IndexedMapOfShape faces;

    // Its faces for the test of overlap: where they are saved, and before the object's placement.
    std::vector<SampledFace> as_saved;
    std::vector<SampledFace> unplaced;
};

// The shapes of a file's objects. Each is read when it is first asked about, and answers are kept.
class ObjectShapes
{
  public:
    ObjectShapes(struct arena *memory, const struct freecad_file &of) : arena(memory), file(of)
    {
    }

    ObjectShape &load(uint32_t index);
    uint32_t input_face(uint32_t index, uint32_t face, uint32_t input, bool placed);
    struct ids faces_at(uint32_t index, const char *element_name);

    // The functions through which C asks. They point to this object.
    struct freecad_shapes callbacks();

    // Why the first question that failed did so; or empty.
    std::string first_failure;

  private:
    std::vector<SampledFace> &sampled_faces(uint32_t index, bool unplaced);
    template <typename Question> static auto ask(void *context, uint32_t index, Question question);

    struct arena *arena;
    const struct freecad_file &file;
    std::map<uint32_t, ObjectShape> loaded;
    std::map<std::tuple<uint32_t, uint32_t, uint32_t>, uint32_t> input_faces;
};
