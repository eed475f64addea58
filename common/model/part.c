#include "common/model/part.h"

#include "common/codec/pack.h"

SCHEMA(use, SCHEMA_MAP, FIELD(use, assembly), FIELD(use, count));

SCHEMA(part, SCHEMA_MAP, FIELD(part, product), FIELD(part, area), FIELD(part, volume),
       FIELD_ARRAY(part, size), FIELD(part, lost_faces), FIELD_LIST(part, warnings, warning_count),
       FIELD(part, count), FIELD_LIST(part, used_in, use_count, .schema = &use_schema),
       FIELD_LIST(part, tolerances, tolerance_count, .schema = &tolerance_schema),
       FIELD_LIST(part, faces, face_count, .schema = &face_schema));

const struct face *part_face(const struct part *part, uint32_t id)
{
    size_t low = 0, high = part->face_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (part->faces[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < part->face_count && part->faces[low].id == id ? &part->faces[low] : NULL;
}

static bool face_is_sound(const struct part *part, const struct face *face, bool is_probe)
{
    if (face->area < 0 || face->perimeter < 0 || face->roughness < 0 ||
        face->convexity == CONVEXITY_MIXED)
        return false;
    for (size_t i = 0; i < face->tolerance_count; i++)
        if (face->tolerances[i].value < 0)
            return false;
    for (size_t i = 0; i < face->neighbour_count; i++) {
        uint32_t other = face->neighbours[i].face;
        if (other == face->id || (i && other <= face->neighbours[i - 1].face) ||
            !(is_probe || part_face(part, other)))
            return false;
    }
    return true;
}

enum status part_check(const struct part *part, bool is_probe, struct error *error)
{
    for (size_t i = 0; i < part->face_count; i++) {
        const struct face *face = &part->faces[i];
        if (face->id <= (i ? face[-1].id : 0) || !face_is_sound(part, face, is_probe))
            return FAIL(error, STATUS_INVALID, "malformed part: face %u", face->id);
    }
    return STATUS_OK;
}

enum status part_unpack(struct arena *arena, struct bytes record, struct part *part,
                        struct error *error)
{
    TRY(unpack(arena, record, &part_schema, part, error));
    return part_check(part, false, error);
}
