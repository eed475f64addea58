// Cuts picked faces down to what decides whether another part bolts or pins to them.
#pragma once

#include "common/model/part.h"

// Leaves one cylinder in the probe for each place where a screw or a pin goes: the narrowest bore
// of each hole, and one end of each slotted hole. If there is no hole, it leaves the pins. None of
// them has a neighbour any more. It fails where there is neither. It takes O(n²) time.
enum status mating_reduce(struct arena *arena, struct part *probe, struct error *error);
