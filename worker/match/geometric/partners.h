// Finds the faces of a part that a picked face could be, by their position. That is how a face is
// looked for which has no neighbour to go by, such as one hole of a pattern.
//
// A plate may have hundreds of equal holes, and each pose asks about all of them. So their points
// are laid out once for a kernel, which bounds how well each would do. Few are then looked at.
#pragma once

#include "worker/match/geometric/pairing.h"

// One thread's lists of the faces that each picked face can pair with. A list is made when it is
// first asked for, and lasts until the pairing changes.
struct partners;

// Allocates for parts of up to `capacity` faces. The arena and the pairing must outlast it.
struct partners *partners_new(struct arena *arena, const struct pairing *pairing, size_t capacity);

// Where a face is wanted, in the part's own lengths: at some distance from an axis.
struct wanted_place {
    struct vec centre;
    struct vec axis; // of length 1, or zero to measure from the centre
    double radius;
    double play; // by which it may be off for nothing; INFINITY if any place will do
};

// The partners of a picked face, in ascending order. They are valid until the next question.
struct fitting_partners {
    const uint32_t *faces;
    const float *fits; // no less than the pair's weight times what it keeps in that place
    size_t count;
    float most; // of those
};

struct fitting_partners partners_at(struct partners *partners, uint32_t q,
                                    struct wanted_place place);

// The index of the first with the highest fit. There must be a partner.
static inline size_t partners_likeliest(const struct fitting_partners *found)
{
    size_t index = 0;
    while (index + 1 < found->count && found->fits[index] < found->most)
        index++;
    return index;
}
