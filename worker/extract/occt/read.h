// The door to OCCT. No exception and no OCCT type comes through it.
#pragma once

#include "common/formats/cad/source.h"
#include "common/model/extraction.h"
#include "worker/analyze/brep.h"

// The file that a part came from, which for a part of an assembly may be another.
struct origin {
    const char *file;
    const char *step_text; // or NULL
};

// Each distinct part once, with those of one file together. Their product names are unique.
struct parts_read {
    struct part *parts;
    struct brep *breps;
    struct origin *origins;
    size_t count;
    void *solids; // OCCT's, until they are released
};

enum status occt_read(struct arena *arena, const struct extract_request *request,
                      struct parts_read *read, struct error *error);
void occt_release(struct parts_read *read);

// A part without some nodes of its history; or with a sub-part, what those nodes add or remove.
struct piece {
    size_t index;
    struct ids nodes;
    const struct subpart *subpart;
};

// As STEP or as a packed mesh, whichever the request's task asks for.
enum status occt_write(struct arena *arena, const struct parts_read *read,
                       const struct piece *piece, const struct extract_request *request,
                       struct bytes *output, struct error *error);
