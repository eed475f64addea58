// What is asked of akin-extract, and what it answers.
//
// The child reads requests from descriptor 3, a socket, and writes one reply to each there. Both
// are framed by their packed size, as 8 bytes with the lowest first. It ends when the socket does.
#pragma once

#include "common/model/failure.h"
#include "common/model/limits.h"

enum { EXTRACTOR_DESCRIPTOR = 3 };

// What to do with a file, wherever it lies.
struct extract_task {
    const char *product; // only this part: what follows the # in its name
    bool whole;          // all that the file places, taken as one part
    bool graphs;         // keep the TAAG in the records, for `inspect --graphs`

    // An export, in place of the analysis.
    const char *form; // step, glb, dot or mdaam
    const char *graph;
    uint32_t *level;  // or NULL
    uint32_t subpart; // or 0
};

struct extract_request {
    const char *folder; // nothing outside it may be opened
    const char *file;   // in the folder; its sidecars and the files it refers to lie with it
    struct limits limits;
    struct extract_task task;
};

struct extracted_part {
    // The file that holds the part, from the request's folder; NULL for the request's own.
    const char *file;
    // What follows the # in its name, unique within its file; NULL for a file's only part.
    const char *product;
    struct bytes record; // a packed struct part
    struct bytes mesh;   // binary glTF
};

struct extraction {
    struct failure *failure; // its message gives the cause; the caller adds the file's name
    const char **warnings;   // about the file as a whole
    size_t warning_count;
    struct extracted_part *parts;
    size_t part_count;
    struct bytes output; // of an export
};

extern const struct schema extract_task_schema, extract_request_schema, extraction_schema;
