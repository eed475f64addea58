// What the C++ files share: a file as OCCT has read it.
#pragma once

extern "C" {
#include "worker/extract/occt/read.h"
}

#include <TopoDS_Shape.hxx>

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

struct Product {
    std::string name;
    TopoDS_Shape shape;
    uint32_t count = 1;
    std::map<std::string, uint32_t> used_in;
};

// The STEP entity of each face.
using StepIds = std::map<const TopoDS_TShape *, uint32_t>;

struct Model {
    TopoDS_Shape whole;
    std::vector<Product> products;
    StepIds step_ids;
    uint32_t lost_faces = 0;
};

Model read_step(const char *path, const struct limits &limits);

// Fills the part's faces, area, volume and size.
void describe_shape(struct arena *arena, const TopoDS_Shape &shape, const StepIds &step_ids,
                    struct part &part);
