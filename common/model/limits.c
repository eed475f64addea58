#include "common/model/limits.h"

#define GIBIBYTE (UINT64_C(1) << 30)

const struct limits default_limits = {
    .max_file_size = GIBIBYTE,
    .max_faces = 200000,
    .max_triangles = 10000000,
    .max_parts = 20000,
    .max_nesting = 64,
    .extract_timeout = 600,
    .extract_memory = 8 * GIBIBYTE,
    .max_query_faces = 512,
    .max_hits = 10000,
};

SCHEMA(limits, SCHEMA_MAP, FIELD(limits, max_file_size), FIELD(limits, max_faces),
       FIELD(limits, max_parts), FIELD(limits, max_nesting), FIELD(limits, extract_timeout),
       FIELD(limits, extract_memory), FIELD(limits, max_query_faces), FIELD(limits, max_hits),
       FIELD(limits, max_triangles));
