// For a descriptor, faces are told apart more coarsely than by their types.
#pragma once

#include "common/model/face.h"

// These numbers are hashed, so they must not change.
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

static inline enum face_class face_class_of(const struct face *face)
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
