// A sidecar is a file beside a CAD file that says more about its parts. It is named by the file's
// whole name or by its stem, in any case: bracket.stp.3 has its process data in
// bracket.stp.3.pmi.json, or else in bracket.pmi.json.
#pragma once

#include "common/base/text_map.h"

#include <stdbool.h>

enum sidecar {
    SIDECAR_PROCESS, // .pmi.json: roughness, fits and tolerances
    SIDECAR_RDF,     // .rdf: a feature document in RDF/XML
    SIDECAR_TURTLE,  // .ttl: a feature document in Turtle
    SIDECAR_COUNT,
};

// Lists each folder once, so it serves for many files, but does not see later changes. With only
// its arena set, it is ready.
struct sidecar_finder {
    struct arena *arena;
    struct text_map folders; // by their path
};

// The path of a file's sidecar, which starts as the file's does; or NULL if it has none of that
// kind.
const char *sidecar_find(struct sidecar_finder *finder, const char *path, enum sidecar which);

// Whether the path has a sidecar's suffix.
bool source_is_sidecar(const char *path);
