// Runs the stages of recognition, on a copy of the part whose faces are sorted by geometry.
//
// A face belongs to one feature at most, and the first stage that takes it keeps it. So the stages
// with the surest evidence come first: faces about one axis, then the blends that can be nothing
// else, then depressions, and last what is left of the blends and the protrusions.
#include "worker/analyze/features/listing.h"

void features_recognise(struct arena *arena, const struct brep *brep)
{
    struct sorted_brep sorted = sort_by_geometry(arena, brep);
    struct recognition recognition = {
        .arena = arena,
        .brep = &sorted.brep,
        .taken = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_blend = ARENA_ARRAY(arena, bool, brep->face_count),
        .bevels = ARENA_ARRAY(arena, struct bevel, brep->face_count),
        .protrudes = ARENA_ARRAY(arena, bool, brep->face_count),
        .on_stock = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_foot = ARENA_ARRAY(arena, bool, brep->edge_count),
    };

    find_grooves(&recognition);
    find_holes(&recognition);

    mark_blends(&recognition);
    mark_protrusions(&recognition);
    measure_stock(&recognition);
    find_certain_blends(&recognition);
    find_webs(&recognition);

    // A boss in a pocket must not make the pocket look filled, so protrusions count as air.
    recognition.body = triangle_tree_new(arena, &sorted.brep, recognition.protrudes);
    find_depressions(&recognition);
    find_remaining_blends(&recognition);
    find_bosses(&recognition);

    list_results(&recognition, &sorted, brep);
    find_patterns(arena, brep->part);
    find_meetings(arena, brep);
}
