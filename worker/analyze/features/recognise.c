// Runs the stages of recognition, on a copy of the part whose faces are sorted by geometry.
//
// The part's form comes first, since it says what is stock and so what can be a feature. A face
// belongs to one feature at most, and the first stage that takes it keeps it. So the stages with
// the surest evidence come next: faces about one axis, then the blends that can be nothing else,
// then depressions from the plainest on, and last what is left of the blends and the protrusions.
#include "worker/analyze/features/listing.h"

static struct recognition recognition_new(struct arena *arena, const struct brep *brep)
{
    return (struct recognition){
        .arena = arena,
        .brep = brep,
        .taken = ARENA_ARRAY(arena, bool, brep->face_count),
        .owners = ARENA_ARRAY(arena, uint32_t, brep->face_count),
        .is_form = ARENA_ARRAY(arena, bool, brep->face_count),
        .in_groove = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_relief = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_blend = ARENA_ARRAY(arena, bool, brep->face_count),
        .bevels = ARENA_ARRAY(arena, struct bevel, brep->face_count),
        .protrudes = ARENA_ARRAY(arena, bool, brep->face_count),
        .on_stock = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_cut = ARENA_ARRAY(arena, bool, brep->face_count),
        .is_foot = ARENA_ARRAY(arena, bool, brep->edge_count),
    };
}

static void find_cuts(struct recognition *recognition)
{
    // A boss in a pocket must not make the pocket look filled, so protrusions count as air.
    recognition->body =
        triangle_tree_new(recognition->arena, recognition->brep, recognition->protrudes);

    find_round_edge_bosses(recognition);

    // Prisms can tell two passages that overlap apart, so they go before the mouths; but all that
    // is cut out of a sheet goes through it.
    if (recognition->form.kind == FORM_SHEET)
        find_mouths(recognition);
    find_channels(recognition);
    find_depressions(recognition);
    find_mouths(recognition);
    find_edge_bosses(recognition);
    find_floors(recognition);
    find_hollows(recognition);
    extend_cuts(recognition);
    find_flats(recognition);
}

void features_recognise(struct arena *arena, const struct brep *brep)
{
    if (brep->face_count == 0)
        return;
    struct sorted_brep sorted = sort_by_geometry(arena, brep);
    struct recognition recognition = recognition_new(arena, &sorted.brep);

    find_sheet_or_tube(&recognition);
    find_turning_axis(&recognition);
    find_markings(&recognition);
    find_helical_threads(&recognition);

    mark_blends(&recognition);
    mark_reliefs(&recognition);
    find_grooves(&recognition);
    find_holes(&recognition);
    find_path_grooves(&recognition);

    mark_turned_outline(&recognition);
    mark_protrusions(&recognition);
    measure_stock(&recognition);
    find_certain_blends(&recognition);
    find_webs(&recognition);

    find_cuts(&recognition);
    find_remaining_blends(&recognition);
    find_bosses(&recognition);

    add_details(&recognition);
    find_patterns(&recognition);
    list_results(&recognition, &sorted, brep);
    find_meetings(arena, brep);
}
