// Joins the pieces that other cuts have made of one feature.
//
// Two pieces are joined if nothing stands between them, and their faces read well together. Every
// pair is tried on the strongest kind of evidence before any is tried on a weaker one. A joined
// piece may be strong evidence for another, so each round that joins something is followed by one
// on the strongest kind. A round over n pieces looks at n² / 2 pairs.
//
// Within a round, joining is greedy. Pieces come in the order of their largest faces, so where one
// could go with either of two others, the one with the larger face gets it.
#include "worker/analyze/features/pieces.h"

#include "worker/analyze/features/air.h"

#include <assert.h>

// The reasons to think that two pieces are one feature.
enum evidence {
    // They have faces on one surface, such as two parts of a floor.
    EVIDENCE_SHARED_SURFACE,
    // In a block, one of them at least is not whole, and together they are, with a known profile.
    EVIDENCE_WHOLE_TOGETHER,
    // In a block, neither is whole, and together they have a known profile.
    EVIDENCE_PROFILE_TOGETHER,
};

static const enum evidence strongest_first[] = {EVIDENCE_SHARED_SURFACE, EVIDENCE_WHOLE_TOGETHER,
                                                EVIDENCE_PROFILE_TOGETHER};

struct piece piece_of(struct recognition *recognition, struct ids faces)
{
    struct ids surfaces = {0};
    EACH_ID (face, faces)
        ids_add(recognition->arena, &surfaces, surface_group_of(recognition->brep, face));

    return (struct piece){.faces = faces,
                          .surfaces = ids_sorted(recognition->arena, surfaces),
                          .reading = read_depression_past_bevels(recognition, faces)};
}

static bool share_a_surface(const struct piece *a, const struct piece *b)
{
    EACH_ID (surface, a->surfaces)
        if (ids_has(b->surfaces, surface))
            return true;
    return false;
}

// The half of the evidence that the pieces show apart. It is cheap, and rules most pairs out.
static bool holds_apart(const struct recognition *recognition, enum evidence evidence,
                        const struct piece *a, const struct piece *b)
{
    switch (evidence) {
    case EVIDENCE_SHARED_SURFACE:
        return share_a_surface(a, b);
    case EVIDENCE_WHOLE_TOGETHER:
        return recognition->is_block && !(a->reading.is_whole && b->reading.is_whole);
    case EVIDENCE_PROFILE_TOGETHER:
        return recognition->is_block && !a->reading.is_whole && !b->reading.is_whole;
    }
    return false;
}

// The half of the evidence that shows when their faces are read together.
static bool holds_together(enum evidence evidence, const struct piece *a, const struct piece *b,
                           const struct reading *together)
{
    bool has_profile = together->is_named && together->feature.profile != PROFILE_OTHER;

    switch (evidence) {
    case EVIDENCE_SHARED_SURFACE:
        // A whole feature is not given up for one that is not.
        return together->is_whole || (!a->reading.is_whole && !b->reading.is_whole);
    case EVIDENCE_WHOLE_TOGETHER:
        return has_profile && together->is_whole;
    case EVIDENCE_PROFILE_TOGETHER:
        return has_profile;
    }
    return false;
}

// The halves of a two-sided step that points outwards look away from each other, so they are the
// one kind of pieces that are joined without seeing each other.
static bool may_be_two_sided_step(const struct recognition *recognition, const struct piece *a,
                                  const struct piece *b)
{
    return recognition->is_block && share_a_surface(a, b) &&
           a->surfaces.count <= TWO_SIDED_MAX_SURFACES &&
           b->surfaces.count <= TWO_SIDED_MAX_SURFACES;
}

static bool is_two_sided_step(const struct reading *reading)
{
    return reading->is_whole && reading->feature.profile == PROFILE_TWO_SIDED;
}

// Moves the faces of `b` into `a`, if the evidence holds. Returns whether it did.
static bool try_join(struct recognition *recognition, enum evidence evidence, struct piece *a,
                     struct piece *b)
{
    assert(a != b && a->faces.count && b->faces.count);
    if (!holds_apart(recognition, evidence, a, b))
        return false;

    bool see_each_other = faces_see_each_other(recognition, a->faces, b->faces);
    if (!see_each_other && !may_be_two_sided_step(recognition, a, b))
        return false;

    struct ids faces = {0};
    ids_add_all(recognition->arena, &faces, a->faces);
    ids_add_all(recognition->arena, &faces, b->faces);
    struct piece joined = piece_of(recognition, faces);

    if (!see_each_other && !is_two_sided_step(&joined.reading))
        return false;
    if (!holds_together(evidence, a, b, &joined.reading))
        return false;

    *a = joined;
    *b = (struct piece){0};
    return true;
}

// Tries every pair of the group on one kind of evidence. Returns whether any was joined.
static bool join_round(struct recognition *recognition, enum evidence evidence,
                       struct piece *pieces, struct ids group, size_t *pairs_left)
{
    bool joined_any = false;

    for (size_t i = 0; i < group.count; i++) {
        struct piece *a = &pieces[group.items[i]];
        if (!a->faces.count)
            continue;

        for (size_t j = i + 1; j<group.count && * pairs_left> 0; j++) {
            struct piece *b = &pieces[group.items[j]];
            if (b->faces.count && try_join(recognition, evidence, a, b))
                joined_any = true;
            --*pairs_left;
        }
    }
    return joined_any;
}

void join_pieces(struct recognition *recognition, struct piece *pieces, struct ids group,
                 size_t *pairs_left)
{
    size_t next = 0;
    while (next < COUNT_OF(strongest_first) && *pairs_left > 0) {
        if (join_round(recognition, strongest_first[next], pieces, group, pairs_left))
            next = 0;
        else
            next++;
    }
}
