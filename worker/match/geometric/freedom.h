// The directions in which the query can still slide on a part, once its rotation is fixed, and how
// each face that is placed takes some of them up. A floor leaves a plane of directions free, the
// first wall a line, and the next wall none.
//
// It all follows from the query's own faces, so it is worked out in the frame of a plan.
#pragma once

#include "worker/match/geometric/pick.h"

enum freedom_kind { FREE_NOWHERE, FREE_ALONG_LINE, FREE_IN_PLANE, FREE_EVERYWHERE };

struct freedom {
    enum freedom_kind kind;
    struct vec direction; // of the line, or the plane's normal; of length 1
};

// What one face makes of some freedom.
struct grip {
    bool shifts;        // the face takes up a free direction
    struct vec rows[3]; // of the matrix that turns an offset into the slide that best closes it
    struct freedom leaves;
};

// `direction` is the face's normal or axis.
struct grip grip_of(struct freedom freedom, enum hold hold, struct vec direction);

// How far the query slides for a target that lies at this offset from the face.
static inline struct vec grip_shift(const struct grip *grip, struct vec offset)
{
    return vec_at(vec_dot(grip->rows[0], offset), vec_dot(grip->rows[1], offset),
                  vec_dot(grip->rows[2], offset));
}
