// All that the C code asks of Open CASCADE (OCCT): to read a CAD file into plain tables, and to
// write a solid of one of its parts. No exception and no OCCT type passes through here.
#pragma once

#include "common/formats/cad/source.h"
#include "common/model/extraction.h"
#include "worker/analyze/brep.h"

// The file that a part came from. An assembly may have its parts in other files than its own.
struct part_source {
    const char *file;      // within the request's folder
    const char *step_text; // that file, where tolerances can be read from it; else NULL
};

// The parts of a CAD file, in arrays that share one index. Each distinct part is there once,
// however often it is placed, and those of one file are next to each other. Their product names are
// unique.
struct cad_parts {
    struct part *parts;
    struct brep *breps;
    struct part_source *sources;
    size_t count;
    const char **warnings; // about the file as a whole
    size_t warning_count;
    struct occt_solids *solids;   // OCCT's own shapes, which occt_write needs
    struct polyhedron *polyhedra; // in their place, where the file is a mesh
};

// Reads the request's file, and fills each part's faces, measures and boundary tables. A part with
// several solids gets a body for each. `cad` starts zeroed, and has to be released after a failure
// too.
enum status occt_read(struct arena *arena, const struct extract_request *request,
                      enum source_format format, struct cad_parts *cad, struct error *error);

// Describes one of a part's solids as if it were a part. The tables and their part start zeroed,
// but for `brep->part` and its volume, which is left as it is.
enum status occt_describe_solid(struct arena *arena, const struct cad_parts *cad, size_t part,
                                size_t solid, struct brep *brep, struct error *error);

// Frees OCCT's shapes. All else lives in the arena.
void occt_release(struct cad_parts *cad);

// Which solid to make: a part without some nodes of its history; or with a sub-part, the material
// that those nodes add or remove.
struct solid_selection {
    size_t part; // its index
    struct ids nodes;
    const struct subpart *subpart; // or NULL
};

// Builds that solid, as a STEP file or as a packed mesh, whichever the request's task asks for.
// The nodes of a level that could not be removed are added to `kept`.
enum status occt_write(struct arena *arena, const struct cad_parts *cad,
                       const struct solid_selection *selection,
                       const struct extract_request *request, struct bytes *output,
                       struct ids *kept, struct error *error);
