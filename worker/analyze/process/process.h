// Process data: tolerances, fits and roughness, put on the faces that they name.
#pragma once

#include "common/model/part.h"

// From the entities of an AP242 file. What can't be placed becomes a warning.
void process_from_step(struct arena *arena, const char *text, struct part *parts, size_t count);

// From a sidecar, which adds to or overrides what the file says. Errors give the key and the face.
enum status process_from_sidecar(struct arena *arena, struct bytes sidecar, struct part *parts,
                                 size_t count, struct error *error);

// The ISO 286 grade that is nearest to a tolerance of that width on that size, both in millimetres.
int iso_grade(double size, double width);
