// The part record: all that any search needs to know of one part. It is immutable once made, lives
// in an arena, and holds no name: the catalog gives it one.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/feature.h"
#include "common/model/history.h"

// Raise it with any change to what the analysis gives; libraries then re-analyse their sources.
enum { ANALYSIS_VERSION = 2 };

// How often an assembly places a part directly.
struct assembly_use {
    const char *assembly;
    uint32_t count;
};

struct part {
    const char *product; // its name inside its file, or NULL
    const char *file;    // where an assembly has it in another file: that one, from its own folder
    double area, volume;
    double size[3];      // of a bounding box that turns with the part, largest first
    double axes[9];      // the directions of that box
    uint32_t lost_faces; // declared by the file, but not read
    const char **warnings;
    size_t warning_count;
    uint32_t count; // how often the file places it in all
    struct assembly_use *used_in;
    size_t use_count;
    struct tolerance *tolerances; // those that name no face
    size_t tolerance_count;
    struct face *faces; // by ascending id
    size_t face_count;
    struct feature *features; // the best reading, with each face in at most one
    struct feature *alternatives;
    struct feature_pattern *patterns;
    struct subgraph *unnamed; // what is cut into the part or stands on it, but has no name
    size_t feature_count, alternative_count, pattern_count, unnamed_count;
    struct history history;
    struct digest mesh;
};

extern const struct schema assembly_use_schema, part_schema;

// Unpacks a record and checks it as part_check does.
enum status part_unpack(struct arena *arena, struct bytes record, struct part *part,
                        struct error *error);

// Checks what the searches rely on: ordered faces, sound numbers, and references that resolve.
// A query's probe holds only some of a part's faces, so its references may lead out of it.
enum status part_check(const struct part *part, bool is_probe, struct error *error);

void part_warn(struct arena *arena, struct part *part, const char *warning);
struct frame part_frame(const struct part *part);
// The face that has this number among its members, or NULL. O(n).
const struct face *part_member(const struct part *part, uint64_t number);
// The face with this id, or NULL. O(log n).
const struct face *part_face(const struct part *part, uint32_t id);
