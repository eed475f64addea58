// Joins the pieces that other cuts have made of one feature.
//
// Two pieces are joined if nothing stands between them, and their faces read well together. A piece
// is tried only with its nearest neighbours, so that a round takes time in proportion to the
// pieces. All pairs are tried on the strongest kind of evidence before any is tried on a weaker
// one. A joined piece may be strong evidence for another, so each round that joins something is
// followed by one on the strongest kind.
//
// Within a round, joining is greedy. Pieces come in the order of their largest faces, so where one
// could go with either of two others, the one with the larger face gets it.
#include "worker/analyze/features/pieces.h"

#include "worker/analyze/features/air.h"
#include "worker/analyze/features/nearest.h"

#include <assert.h>

// The reasons to think that two pieces are one feature.
enum evidence {
    // They have faces on one surface, such as two parts of a floor.
    EVIDENCE_SHARED_SURFACE,
    // Both border other cuts. One at least is not whole, and together they are, with a profile.
    EVIDENCE_WHOLE_TOGETHER,
    // Both border other cuts. Neither is whole, but together they have a known profile.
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
                          .borders_cut = borders_another_cut(recognition, faces),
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
static bool holds_apart(enum evidence evidence, const struct piece *a, const struct piece *b)
{
    bool were_parted = a->borders_cut && b->borders_cut;

    switch (evidence) {
    case EVIDENCE_SHARED_SURFACE:
        return share_a_surface(a, b);
    case EVIDENCE_WHOLE_TOGETHER:
        return were_parted && !(a->reading.is_whole && b->reading.is_whole);
    case EVIDENCE_PROFILE_TOGETHER:
        return were_parted && !a->reading.is_whole && !b->reading.is_whole;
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
static bool may_be_two_sided_step(const struct piece *a, const struct piece *b)
{
    return share_a_surface(a, b) && a->surfaces.count <= TWO_SIDED_MAX_SURFACES &&
           b->surfaces.count <= TWO_SIDED_MAX_SURFACES;
}

static bool is_two_sided_step(const struct reading *reading)
{
    return reading->is_whole && reading->feature.profile == PROFILE_TWO_SIDED;
}

// Equal windows in the opposite walls of a housing are two, as the bores in a fork's cheeks are.
static bool are_in_two_cheeks(const struct piece *a, const struct piece *b,
                              const struct reading *together)
{
    if (!a->reading.is_whole || !b->reading.is_whole || together->feature.kind != FEATURE_PASSAGE)
        return false;

    double length = a->reading.feature.dimensions.of[DIMENSION_DEPTH] +
                    b->reading.feature.dimensions.of[DIMENSION_DEPTH];
    return together->feature.dimensions.of[DIMENSION_DEPTH] - length > CHEEKS_MIN_GAP * length;
}

// Moves the faces of `b` into `a`, if the evidence holds. Returns whether it did.
static bool try_join(struct recognition *recognition, enum evidence evidence, struct piece *a,
                     struct piece *b)
{
    assert(a != b && a->faces.count && b->faces.count);
    if (!holds_apart(evidence, a, b))
        return false;

    bool see_each_other = faces_see_each_other(recognition, a->faces, b->faces);
    if (!see_each_other && !may_be_two_sided_step(a, b))
        return false;

    struct ids faces = {0};
    ids_add_all(recognition->arena, &faces, a->faces);
    ids_add_all(recognition->arena, &faces, b->faces);
    struct piece joined = piece_of(recognition, faces);

    if (!see_each_other && !is_two_sided_step(&joined.reading))
        return false;
    if (!holds_together(evidence, a, b, &joined.reading) ||
        are_in_two_cheeks(a, b, &joined.reading))
        return false;

    *a = joined;
    *b = (struct piece){0};
    return true;
}

// The pieces of one region while they are joined. All numbers here are places in `members`.
struct joining {
    struct recognition *recognition;
    struct piece *pieces;
    struct ids members;
    struct ids *partners; // by member: those that it is tried with
    uint32_t *joined;     // a partition of the members
};

// Being partners is mutual, even where only one of two is among the other's nearest.
static struct ids *find_partners(const struct joining *joining)
{
    struct arena *arena = joining->recognition->arena;
    size_t count = joining->members.count;
    struct vec *centres = ARENA_ARRAY(arena, struct vec, count);
    for (size_t i = 0; i < count; i++)
        centres[i] = brep_centre(joining->recognition->brep,
                                 joining->pieces[joining->members.items[i]].faces);

    const struct ids *nearest = nearest_neighbours(arena, centres, count, JOIN_NEIGHBOURS);
    struct ids *partners = ARENA_ARRAY(arena, struct ids, count);
    for (uint32_t i = 0; i < count; i++) {
        EACH_ID (other, nearest[i]) {
            ids_add(arena, &partners[i], other);
            ids_add(arena, &partners[other], i);
        }
    }
    for (size_t i = 0; i < count; i++)
        partners[i] = ids_sorted(arena, partners[i]);
    return partners;
}

// Tries one piece with each later one that is its partner, or has taken its partner in. It gets the
// partners of those that it joins. Returns whether there were any.
static bool join_partners(struct joining *joining, enum evidence evidence, uint32_t member)
{
    struct arena *arena = joining->recognition->arena;
    struct piece *piece = &joining->pieces[joining->members.items[member]];
    struct ids *partners = &joining->partners[member];
    bool joined_any = false;

    // The list grows while it is walked.
    EACH_ID (partner, *partners) {
        uint32_t other = partition_find(joining->joined, partner);
        if (other <= member || !try_join(joining->recognition, evidence, piece,
                                         &joining->pieces[joining->members.items[other]]))
            continue;
        partition_join(joining->joined, member, other);
        ids_add_all(arena, partners, joining->partners[other]);
        joined_any = true;
    }
    if (joined_any)
        *partners = ids_sorted(arena, *partners);
    return joined_any;
}

// Tries all partners on one kind of evidence. Returns whether any were joined.
static bool join_round(struct joining *joining, enum evidence evidence)
{
    bool joined_any = false;
    for (uint32_t member = 0; member < joining->members.count; member++)
        if (partition_find(joining->joined, member) == member &&
            join_partners(joining, evidence, member))
            joined_any = true;
    return joined_any;
}

void join_pieces(struct recognition *recognition, struct piece *pieces, struct ids group)
{
    struct joining joining = {.recognition = recognition,
                              .pieces = pieces,
                              .members = group,
                              .joined = partition_new(recognition->arena, group.count)};
    joining.partners = find_partners(&joining);

    size_t next = 0;
    for (int round = 0; round < JOIN_MAX_ROUNDS && next < COUNT_OF(strongest_first); round++) {
        if (join_round(&joining, strongest_first[next]))
            next = 0;
        else
            next++;
    }
}
