#include "broker/library/query_part.h"

#include "broker/library/probe.h"
#include "common/codec/outline.h"
#include "common/codec/pack.h"

// A face's row starts with its id, its members and its entities in a STEP file, by which it is
// picked.
enum { FIELDS_TO_PICK_BY = 3 };

static bool needs_all_faces(enum search_kind kind, const struct selection *selection)
{
    if (kind == SEARCH_FEATURE)
        return !selection_picks_faces(selection);
    return !search_kind_compares_shapes(kind);
}

enum status query_part_unpack(struct arena *arena, struct bytes record, enum search_kind kind,
                              const struct selection *selection, struct part *part,
                              struct error *error)
{
    struct outline outline = {
        .row_schema = needs_all_faces(kind, selection) ? NULL : &face_schema,
        .fields_read = FIELDS_TO_PICK_BY,
        .skipped_schema = search_kind_compares_shapes(kind) ? NULL : &history_schema,
    };
    TRY(unpack_in_outline(arena, record, &part_schema, &outline, part, error));
    TRY(part_check(part, false, error));

    // query_resolve reports a wrong selection, and knows which of its faults to name first.
    struct ids picked = {0};
    struct error ignored;
    if (!outline.row_schema ||
        selection_faces(arena, part, selection, &picked, &ignored) != STATUS_OK)
        return STATUS_OK;

    if (outline.row_count != part->face_count)
        return FAIL(error, STATUS_INVALID, "malformed part: it lists its faces twice");

    // A feature without faces picks none, and that stands for all.
    bool takes_all = picked.count == 0 && selection_picks_faces(selection);
    for (size_t i = 0; i < part->face_count; i++) {
        if (takes_all || ids_has(picked, part->faces[i].id))
            TRY(unpack(arena, outline.rows[i], &face_schema, &part->faces[i], error));
    }
    return part_check(part, false, error);
}
