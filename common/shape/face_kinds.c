#include "common/shape/face_kinds.h"

#include <math.h>
#include <stdlib.h>

// A face's position is slenderness_scale * log(slenderness) + disc_position.
static const double slenderness_scale = 1.2;
static const double disc_position = 0.5;

// A face is shared between the step that it lies in and the next, so it has to lie before the last.
static const double last_position = 6.999;

// Keeps the logarithm finite for a face without a border, such as a whole sphere.
static const double least_slenderness = 1e-3;

enum face_class face_class_of(const struct face *face)
{
    bool concave = face->convexity == CONCAVE;
    switch (face->type) {
    case FACE_PLANE:
        return CLASS_PLANE;
    case FACE_CYLINDER:
        return concave ? CLASS_CONCAVE_CYLINDER : CLASS_CYLINDER;
    case FACE_CONE:
        return concave ? CLASS_CONCAVE_CONE : CLASS_CONE;
    case FACE_SPHERE:
    case FACE_TORUS:
        return concave ? CLASS_CONCAVE_DOUBLY_CURVED : CLASS_DOUBLY_CURVED;
    default:
        return CLASS_FREEFORM;
    }
}

// The isoperimetric ratio. It is 1 for a disc, and grows as a face gets longer or more ragged.
static double slenderness_of(const struct face *face)
{
    if (face->area > 0)
        return face->perimeter * face->perimeter / (4 * M_PI * face->area);
    return 1;
}

double face_slenderness_position(const struct face *face)
{
    double slenderness = fmax(slenderness_of(face), least_slenderness);
    double position = slenderness_scale * log(slenderness) + disc_position;
    return fmin(fmax(position, 0), last_position);
}

void amounts_add(struct arena *arena, struct amounts *amounts, uint64_t kind, double amount)
{
    *ARENA_PUSH(arena, amounts->items, amounts->count) =
        (struct amount){.kind = kind, .amount = fmax(amount, 0)};
}

static int compare_kinds(const void *a, const void *b)
{
    const struct amount *first = a;
    const struct amount *second = b;
    return (first->kind > second->kind) - (first->kind < second->kind);
}

void amounts_sum(struct amounts *amounts)
{
    if (amounts->count == 0)
        return;
    qsort(amounts->items, amounts->count, sizeof *amounts->items, compare_kinds);

    size_t last = 0;
    for (size_t i = 1; i < amounts->count; i++) {
        if (amounts->items[i].kind == amounts->items[last].kind)
            amounts->items[last].amount += amounts->items[i].amount;
        else
            amounts->items[++last] = amounts->items[i];
    }
    amounts->count = last + 1;
}
