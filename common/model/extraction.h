// What a worker asks of akin-extract, the child process that reads and analyses CAD files, and what
// that answers.
//
// The child reads requests from a socket, and writes one reply to each there. Every message is
// packed, and follows its size, which is 8 bytes with the lowest first. The child ends when the
// socket is closed.
#pragma once

#include "common/model/failure.h"
#include "common/model/limits.h"

// The socket's file descriptor in the child. It is not standard output, because OCCT prints there.
enum { EXTRACTOR_DESCRIPTOR = 3 };

// What is made of each part beside its record and its mesh.
enum extract_output {
    OUTPUT_NONE,
    OUTPUT_TAAG, // a packed struct taag
    OUTPUT_STEP, // its solid, as a STEP file
    OUTPUT_MESH, // its solid, as a packed struct mesh
};

// What to do with a file, wherever it lies.
struct extract_task {
    bool whole; // take all that the file places as one part
    enum extract_output output;
    const char *product; // the only part to give, or NULL for all
    uint32_t level;      // output the solid of this simplified level; 0 is the whole part
    uint32_t subpart;    // output the solid of this sub-part; 0 for none
};

struct extract_request {
    const char *folder;   // nothing outside it may be opened
    const char *file;     // relative to the folder
    const char *encoding; // as in struct source
    const char *units;    // the same
    struct limits limits;
    struct extract_task task;
    const char **converter; // the words of the command that first makes STEP of the file, or none
    size_t converter_word_count;
};

struct extracted_part {
    // What follows the # in its name, unique within its file; NULL for a file's only part.
    const char *product;
    struct bytes record; // a packed struct part
    struct bytes mesh;   // a packed struct mesh
    struct bytes output; // what the task asked for, or empty
};

// The reply to a request.
struct extraction {
    struct failure *failure; // or NULL; it gives the cause, and the caller adds the file's name
    const char **warnings;   // about the file as a whole
    size_t warning_count;
    struct extracted_part *parts;
    size_t part_count;
};

extern const struct schema extract_task_schema, extract_request_schema, extraction_schema;
