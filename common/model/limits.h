// How much akin takes on. Each limit is a setting, and a refusal names it: "over max-faces
// (200000)".
#pragma once

#include "common/codec/schema.h"

struct limits {
    uint64_t max_file_size;   // bytes, after unpacking
    uint32_t max_faces;       // in a part
    uint32_t max_triangles;   // that a mesh file places
    uint32_t max_parts;       // in a file
    uint32_t max_nesting;     // levels of assemblies within assemblies
    double extract_timeout;   // seconds that akin-extract may take for one file
    uint64_t extract_memory;  // bytes that akin-extract may use
    uint32_t max_query_faces; // in the query of a feature search
    uint32_t max_hits;        // that a search may ask for
};

extern const struct limits default_limits;
extern const struct schema limits_schema;
