// Process data is what a drawing says about making a part: geometric tolerances, fits and
// roughness. CAD systems call it product and manufacturing information (PMI). These functions read
// it, and put it on the faces of the parts that a file holds.
#pragma once

#include "common/model/part.h"

// Reads the annotations in the text of a STEP AP242 file, which has one entity to a line. It never
// fails: what can't be read or placed becomes a warning on the parts.
void process_from_step(struct arena *arena, const char *text, struct part *parts, size_t count);

// Reads a sidecar, the .pmi.json beside a CAD file, which adds to or overrides what the file says.
// An error names the face and the key.
enum status process_from_sidecar(struct arena *arena, struct bytes sidecar, struct part *parts,
                                 size_t count, struct error *error);
