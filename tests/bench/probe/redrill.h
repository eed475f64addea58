// Changes the holes in a part's record. A hole is only ever made narrower or filled in, so it can't
// break into anything else, and the solid stays sound.
#pragma once

#include "common/model/part.h"

// Whether the feature is a hole of whole cylinders, cones and flats, that opens only into planes.
bool hole_is_plain(const struct part *part, const struct feature *feature);

// Draws a plain hole in towards its axis, by a factor of at most 1. Its depths stay, so its cones
// grow steeper, but for a drill's tip.
void hole_narrow(struct part *part, struct feature *hole, double factor);

// Fills in the plain holes that are marked, by their indices. The other features get new ids.
void holes_fill(struct arena *arena, struct part *part, const bool *is_filled);
