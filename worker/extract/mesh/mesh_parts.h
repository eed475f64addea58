// Turns a mesh file into parts.
//
// Each object that the file places is a part, however often it is placed, and its separate solids
// are its bodies. Some exporters write each face of a solid as an object. Objects that close only
// together are therefore one part.
#pragma once

#include "common/formats/cad/source.h"
#include "common/model/extraction.h"
#include "worker/analyze/brep.h"
#include "worker/analyze/mesh/polyhedron.h"

// The arrays share one index. The parts' product names are unique.
struct mesh_parts {
    struct part *parts;
    struct brep *breps;
    struct polyhedron *polyhedra;
    size_t count;
};

// Reads the request's file, and fills each part's faces, measures and boundary tables.
enum status mesh_parts_read(struct arena *arena, const struct extract_request *request,
                            enum source_format format, struct mesh_parts *parts,
                            struct error *error);
