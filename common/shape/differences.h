// Says in words how two faces differ, for alignment.c: "area 12 against 14, H7 against H9". Each
// function appends to a list with commas, and names A's value before B's.
#pragma once

#include "common/model/face.h"

// Appends how a changed face differs in type, radius, area and perimeter. `moved` is how far its
// centre has moved in millimetres, or 0 if that is too little to tell.
void describe_geometry_differences(struct buffer *text, const struct face *a, const struct face *b,
                                   double moved);

// Appends how the faces differ in fit, roughness and tolerances, and gives whether they do.
bool describe_process_differences(struct buffer *text, const struct face *a, const struct face *b);
