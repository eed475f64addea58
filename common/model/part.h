// The part record: all that any search needs to know of one part. It is immutable once made, lives
// in an arena, and holds no name: the catalog gives it one.
#pragma once

#include "common/model/face.h"

// Raise it with any change to what the analysis gives; libraries then re-analyse their sources.
enum { ANALYSIS_VERSION = 1 };

// How often an assembly places a part directly.
struct use {
    const char *assembly;
    uint32_t count;
};

struct part {
    const char *product; // its name inside its file, or NULL
    double area, volume;
    double size[3];      // of a bounding box that turns with the part, largest first
    uint32_t lost_faces; // declared by the file, but not read
    const char **warnings;
    size_t warning_count;
    uint32_t count; // how often the file places it in all
    struct use *used_in;
    size_t use_count;
    struct tolerance *tolerances; // those that name no face
    size_t tolerance_count;
    struct face *faces; // by ascending id
    size_t face_count;
};

extern const struct schema use_schema, part_schema;

// Unpacks a record and checks it as part_check does.
enum status part_unpack(struct arena *arena, struct bytes record, struct part *part,
                        struct error *error);

// Checks what the searches rely on: ordered faces, sound numbers, and references that resolve.
// A query's probe holds only some of a part's faces, so its references may lead out of it.
enum status part_check(const struct part *part, bool is_probe, struct error *error);

// The face with this id, or NULL. O(log n).
const struct face *part_face(const struct part *part, uint32_t id);
