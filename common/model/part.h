// The part record: all that any search needs to know of one part. Start here to learn akin's data.
//
//     part
//       faces        the face graph, for feature search                         face.h
//       bodies       its different solids, where it has several                 body.h
//       features     holes, pockets and the like, for machining search          feature.h
//       history      levels and sub-parts, for shape and sub-part search        history.h
//
// akin-extract makes the record from a CAD file, and it never changes after that. It lives in an
// arena, and is stored as a blob. It has no name of its own: the catalog gives it one. Positions
// and directions are in the coordinates of the file, with lengths converted to millimetres.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/body.h"
#include "common/model/feature.h"
#include "common/model/history.h"

// Raise it with any change to what the analysis gives; libraries then analyse their sources again.
enum { ANALYSIS_VERSION = 5 };

// What a part's file holds. The faces of a mesh are recovered from its triangles.
enum geometry_kind { GEOMETRY_BREP, GEOMETRY_MESH };

// The words for these in JSON and in filters. The list ends with NULL.
extern const char *const geometry_kind_names[];

// An assembly that places a part directly, and not through a subassembly.
struct assembly_use {
    const char *assembly; // its product's name
    uint32_t count;       // how often it places the part
    // The file that has it, as a path from the folder of the file that was read; or NULL where that
    // is not known.
    const char *file;
};

// That path for the file that was read itself. A record must not depend on that file's name.
#define ASSEMBLY_IN_SAME_FILE "."

struct part {
    uint32_t analysis_version; // the ANALYSIS_VERSION that made it; 0 for those before version 5

    const char *product; // its name inside its file, or NULL
    // Where an assembly has the part in another file: that file's path from the assembly's folder.
    // Else NULL.
    const char *file;
    enum geometry_kind geometry;

    double area;    // mm²
    double volume;  // mm³
    double size[3]; // mm; the sides of a bounding box that turns with the part, largest first
    double axes[9]; // the three unit vectors of that box, one after the other

    uint32_t lost_faces; // how many faces the file declares that could not be read
    const char **warnings;
    size_t warning_count;

    uint32_t count; // how often the file places it, in all its assemblies together
    struct assembly_use *used_in;
    size_t use_count;

    struct tolerance *tolerances; // those that name no face
    size_t tolerance_count;
    struct face *faces; // by ascending id
    size_t face_count;
    bool has_geometry;   // false in a record from before analysis version 4, until it is made again
    struct body *bodies; // none where it is one solid
    size_t body_count;

    struct part_form form;
    struct feature *features; // the best reading of the part, with each face in at most one
    size_t feature_count;
    struct feature *alternatives; // other readings of some faces, such as a hole as a pocket
    size_t alternative_count;
    struct feature_pattern *patterns;
    size_t pattern_count;
    struct subgraph *unnamed; // depressions that recognition has no name for
    size_t unnamed_count;

    struct history history;
    struct digest mesh; // the blob with its packed struct mesh
};

extern const struct schema assembly_use_schema, part_schema;

// Unpacks a record, and checks it as part_check does.
enum status part_unpack(struct arena *arena, struct bytes record, struct part *part,
                        struct error *error);

// Checks what the searches rely on: faces in order, no negative measures, and ids that refer to
// something. The probe of a query holds only some of a part's faces, so there the neighbours and
// the features' faces may be missing.
enum status part_check(const struct part *part, bool is_probe, struct error *error);

// Appends a warning. The text is not copied.
void part_warn(struct arena *arena, struct part *part, const char *warning);

// One of its bodies as a part that has only faces and measures, which is enough to align it. The
// faces share their lists with the part's.
struct part part_of_body(struct arena *arena, const struct part *part, const struct body *body);

// Whether its descriptors get the bins of a sharp graph. The faces of a mesh are only estimates.
static inline bool part_has_sharp_graph(const struct part *part)
{
    return part->has_geometry && part->geometry == GEOMETRY_BREP;
}

// The axes of the part's bounding box.
struct frame part_frame(const struct part *part);

// The face that has this number among its members, or NULL. O(n).
const struct face *part_member(const struct part *part, uint64_t number);

// The face with this id, or NULL. O(log n).
const struct face *part_face(const struct part *part, uint32_t id);
