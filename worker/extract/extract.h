// Extraction turns a CAD file into the records of its parts, in four steps:
//
// 1. Read the file, and put each part's boundary into plain tables. OCCT reads solids
//    (occt/read.h), and the faces of a mesh are recovered from its triangles (mesh/mesh_parts.h).
// 2. Annotate the parts with tolerances and design history, from the file and from the sidecar
//    files beside it.
// 3. Analyse each part: recognise its features, and describe its shape (worker/analyze).
// 4. Pack its record and its mesh, and any other output that the request asks for.
#pragma once

#include "common/model/extraction.h"

// Appends the parts of the request's file to `extraction`, which starts zeroed. After a failure it
// may hold some of them, and is not to be used.
enum status extract(struct arena *arena, const struct extract_request *request,
                    struct extraction *extraction, struct error *error);
