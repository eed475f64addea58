// Stretches a part's record as a CAD system stretches a solid. The part is cut by a plane, one half
// is moved along the plane's normal, and the faces that were cut are drawn out to close the gap:
//
//      _____:______            _________________
//     | o   :   o  |    ->    | o            o  |
//     |_____:______|          |_________________|
//           seam
//
// That leaves a sound solid only where every face that is cut runs along the normal. Such a place
// is a seam. No direction and no angle changes.
#pragma once

#include "common/geometry/mesh.h"
#include "common/model/part.h"

// How one face lies to a seam.
struct seam_face {
    struct span reach;   // mm along the seam's axis
    double share_beyond; // of its area
    double section;      // mm; the length of the line in which the seam cuts it, or 0
    uint32_t crossings;  // a bit for each earlier seam of the list that crosses that line
    double height;       // mm from the origin to a plane, along its normal
};

struct seam {
    size_t axis; // of the part's bounding box
    double at;   // mm along that
    double room; // mm by which the part can be shortened here, before a face would vanish
    double area; // mm² of material that is cut
    struct seam_face *faces; // in the part's order
};

struct seam_list {
    struct seam *items; // those of one axis by falling place, so that none moves a later one
    size_t count;
};

struct seam_list seams_find(struct arena *arena, const struct part *part, const struct mesh *mesh);

// Lengthens the part at each seam by its number of millimetres, which may be 0 or negative.
void part_stretch(struct arena *arena, struct part *part, struct seam_list seams,
                  const double *lengths);
