// What is asked of akin-extract, and what it answers.
//
// The child reads requests from descriptor 3, a socket, and writes one reply to each there. Both
// are framed by their packed size, as 8 bytes with the lowest first. It ends when the socket does.
#pragma once

#include "common/model/failure.h"
#include "common/model/limits.h"

enum { EXTRACTOR_DESCRIPTOR = 3 };

// What is made beside a part's record: a packed struct taag; or its solid, as a STEP file or as a
// packed struct mesh.
enum output { OUTPUT_NONE, OUTPUT_TAAG, OUTPUT_STEP, OUTPUT_MESH };

// What to do with a file, wherever it lies.
struct extract_task {
    bool whole; // all that the file places, taken as one part
    enum output output;
    const char *product;     // the only part to give, or NULL
    uint32_t level, subpart; // the solid to give in place of the part; 0 for none
};

struct extract_request {
    const char *folder; // nothing outside it may be opened
    const char *file;   // in the folder
    struct limits limits;
    struct extract_task task;
};

struct extracted_part {
    // What follows the # in its name, unique within its file; NULL for a file's only part.
    const char *product;
    struct bytes record; // a packed struct part
    struct bytes mesh, output;
};

struct extraction {
    struct failure *failure; // its message gives the cause; the caller adds the file's name
    const char **warnings;   // about the file as a whole
    size_t warning_count;
    struct extracted_part *parts;
    size_t part_count;
};

extern const struct schema extract_task_schema, extract_request_schema, extraction_schema;
