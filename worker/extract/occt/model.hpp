// What the C++ files share: a file as OCCT has read it.
#pragma once

#include <cmath>

extern "C" {
#include "worker/extract/occt/read.h"
}

#include <NCollection_DataMap.hxx>
#include <Standard_Failure.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS_Shape.hxx>
#include <gp_XYZ.hxx>

#include <algorithm>
#include <array>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

struct Refusal : std::runtime_error {
    Refusal(enum status cause, const std::string &message)
        : std::runtime_error(message), code(cause)
    {
    }
    enum status code;
};

// Runs C that reports through an error, and throws what it reports.
template <typename Call> void require(Call call)
{
    struct error error;
    if (enum status status = call(&error))
        throw Refusal(status, error.message);
}

// The reverse, for the door.
template <typename Work> enum status guarded(struct error *error, Work work)
try {
    work();
    return STATUS_OK;
} catch (const Refusal &refusal) {
    return FAIL(error, refusal.code, "%s", refusal.what());
} catch (const Standard_Failure &failure) {
    return FAIL(error, STATUS_INVALID, "its geometry is faulty (%s); export the file again",
                failure.DynamicType()->Name());
} catch (const std::exception &failure) {
    return FAIL(error, STATUS_INVALID, "it could not be read (%s)", failure.what());
}

inline struct vec plain(const gp_XYZ &xyz)
{
    return vec_at(xyz.X(), xyz.Y(), xyz.Z());
}
inline gp_XYZ xyz_of(struct vec vec)
{
    return {vec.x, vec.y, vec.z};
}

struct Product {
    std::string name;
    TopoDS_Shape shape;
    struct origin origin {
    };
    std::string file; // as in struct part
    double count = 1;
    std::map<std::string, uint32_t> used_in;
    uint32_t lost_faces = 0;
    struct history history {
    }; // where the file has one
    NCollection_DataMap<TopoDS_Shape, uint32_t, TopTools_ShapeMapHasher>
        makers; // the node of each face
};

// The STEP entity of each face.
using StepIds = std::map<const TopoDS_TShape *, uint32_t>;

struct Model {
    Product whole;
    std::vector<Product> products;
    StepIds step_ids;
};

void limit_healing();
bool has_faces(const TopoDS_Shape &shape);
// Names that are empty or repeat get a number.
void name_uniquely(std::vector<Product> &products);
TopoDS_Shape read_brep(struct bytes text);

Model read_step(struct arena *arena, const struct extract_request &request);
Model read_freecad(struct arena *arena, struct bytes archive,
                   const struct extract_request &request);
TopoDS_Shape build_sketch(struct arena *arena, struct bytes text);

// Fills the tables, and their part's faces, area, volume and size.
void describe_shape(struct arena *arena, const TopoDS_Shape &shape, const StepIds &step_ids,
                    struct brep &brep);
