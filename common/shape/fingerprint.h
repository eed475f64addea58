// A fingerprint stands for a part, or for one body of a part, where its record is not at hand. It
// settles most of what `duplicates` asks about two parts:
//
//     no          Their signatures, measures or profiles differ by more than alignment forgives.
//     yes         They have one form, so one is the other moved, turned and perhaps scaled.
//     perhaps     Anything else. Such *lookalikes* have to be aligned (alignment.h).
//
// A fingerprint never says no where the alignment would say yes. Snapshots hold fingerprints, so a
// change here needs a new SNAPSHOT_VERSION.
#pragma once

#include "common/shape/alignment.h"
#include "common/shape/exports.h"

// A *profile* is one measure of all the faces, sorted, and averaged over so many runs of them.
enum { AREA_PROFILE_BINS = 8, PERIMETER_PROFILE_BINS = 4, DISTANCE_PROFILE_BINS = 4 };

struct fingerprint {
    struct signature signature;
    // A hash of all the faces, with their process data, in a frame that they decide themselves.
    // Copies can have different forms, as when rounding or a symmetry picks another frame.
    uint64_t form;
    struct export_measures measures;
    uint32_t face_count;
    enum geometry_kind geometry;

    // Profiles, for the part scaled to an area of 1. The first two are of logarithms, so that a
    // small hole counts as much as a large face.
    float areas[AREA_PROFILE_BINS];
    float perimeters[PERIMETER_PROFILE_BINS];
    float distances[DISTANCE_PROFILE_BINS]; // of the faces' centres from the mean of those
};

extern const struct schema fingerprint_schema;

// The fingerprint of the part that has this record, or of one of its bodies unless that is NULL. It
// costs O(n log n) for n faces.
struct fingerprint fingerprint_of(const struct part *part, const struct body *body,
                                  struct digest record);

// Whether a body was measured as a part of its own, and so gets a fingerprint.
static inline bool body_has_fingerprint(const struct body *body)
{
    return body->name && body->area > 0;
}

// Whether they may be identical, mirrored or scaled. A mesh is no copy of a solid.
bool fingerprints_may_be_copies(const struct fingerprint *a, const struct fingerprint *b);

// Whether alignment takes them to be of one size.
bool fingerprints_have_one_size(const struct fingerprint *a, const struct fingerprint *b);

// Whether they have one form and one size, and so are identical.
bool fingerprints_are_identical(const struct fingerprint *a, const struct fingerprint *b);

// How far the other's area and volume are from those of an export of the mesh, as the sum of two
// shares. It is negative where the other can't be related to the mesh in any unit.
double fingerprints_export_gap(const struct fingerprint *mesh, const struct fingerprint *other);

// Orders signatures so that those of copies lie together. It gives a number as strcmp does.
int signatures_compare(struct signature a, struct signature b);
