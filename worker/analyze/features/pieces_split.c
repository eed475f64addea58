// Splits a piece that is really two features. Where two cuts have a surface in common and touch on
// it, the part has one face there, and its inner corners tie the two together.
//
//     |#####################|
//     |#####+-----+#########|     Seen from above, a blind slot runs into a step of the same
//     +-----+     +---------+     depth. They have one floor, so their walls are one piece, and
//     |                     |     that piece has no name.
//     +---------------------+
//
// Each face is tried as the common one. Without it the piece falls into sides, and the split is
// made if one side and all the rest are each a whole feature.
#include "worker/analyze/features/pieces.h"

// Those of the sorted faces that inner corners join to `start`, without going through `shared`.
static struct ids side_of(const struct recognition *recognition, struct ids faces, uint32_t start,
                          uint32_t shared)
{
    const struct brep *brep = recognition->brep;
    struct ids side = {0};
    ids_add(recognition->arena, &side, start);

    // The list grows while it is walked.
    EACH_ID (face, side) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t next = edge_beyond(edge, face);
            if (next != shared && ids_has(faces, next) && is_inner_corner(brep, edge) &&
                !lists_face(side, next))
                ids_add(recognition->arena, &side, next);
        }
    }
    return ids_sorted(recognition->arena, side);
}

// Reads a side alone, or else with the shared face. A face can be in only one feature, so the
// shared one is not listed among the side's even then.
static struct reading read_side(const struct recognition *recognition, struct ids side,
                                uint32_t shared)
{
    struct reading alone = read_depression(recognition, side);
    if (alone.is_whole)
        return alone;

    struct ids with_shared = {0};
    ids_add_all(recognition->arena, &with_shared, side);
    ids_add(recognition->arena, &with_shared, shared);

    struct reading reading = read_depression(recognition, with_shared);
    reading.feature.faces = side;
    return reading;
}

static bool split_at(const struct recognition *recognition, struct ids faces, uint32_t shared,
                     struct reading halves[2])
{
    EACH_ID (start, faces) {
        if (start == shared)
            continue;

        // A side is reached from each of its faces, and is tried from its first one only.
        struct ids side = side_of(recognition, faces, start, shared);
        struct ids rest = faces_without(recognition->arena, faces, side);
        if (side.items[0] != start || side.count < 2 || rest.count < 2)
            continue;

        halves[0] = read_side(recognition, side, shared);
        halves[1] = read_depression(recognition, rest);
        if (halves[0].is_whole && halves[1].is_whole)
            return true;
    }
    return false;
}

bool split_piece(const struct recognition *recognition, const struct piece *piece,
                 struct reading halves[2])
{
    if (piece->faces.count > SPLIT_MAX_FACES)
        return false;

    struct ids faces = ids_sorted(recognition->arena, piece->faces);
    EACH_ID (shared, faces)
        if (split_at(recognition, faces, shared, halves))
            return true;
    return false;
}
