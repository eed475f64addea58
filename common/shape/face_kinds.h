// What the bins of a sharp graph and the histograms of structure both do: they sort faces and edges
// into kinds, and add up how much there is of each.
#pragma once

#include "common/model/face.h"

// Faces are told apart more coarsely than by type. These numbers are hashed, so they must not
// change.
enum face_class {
    CLASS_PLANE,
    CLASS_CYLINDER,
    CLASS_CONCAVE_CYLINDER,
    CLASS_CONE,
    CLASS_CONCAVE_CONE,
    CLASS_DOUBLY_CURVED, // a sphere or a torus
    CLASS_CONCAVE_DOUBLY_CURVED,
    CLASS_FREEFORM,
    CLASS_COUNT,
};

enum face_class face_class_of(const struct face *face);

// Where a face lies on a scale from a disc, at 0.5, to a strip about 700 times as long as it is
// wide, at just under SLENDERNESS_STEPS - 1.
enum { SLENDERNESS_STEPS = 8 };
double face_slenderness_position(const struct face *face);

// So much of one kind: a number of things, or their area or length. The kind is a hash.
struct amount {
    uint64_t kind;
    double amount;
};

struct amounts {
    struct amount *items;
    size_t count;
};

void amounts_add(struct arena *arena, struct amounts *amounts, uint64_t kind, double amount);

// Leaves each kind once, with its sum, in the order of the kinds.
void amounts_sum(struct amounts *amounts);
