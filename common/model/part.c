#include "common/model/part.h"

#include "common/codec/pack.h"

SCHEMA(assembly_use, SCHEMA_MAP, FIELD(assembly_use, assembly), FIELD(assembly_use, count));

SCHEMA(part, SCHEMA_MAP, FIELD(part, product), FIELD(part, file, .flags = FIELD_OPTIONAL),
       FIELD(part, area), FIELD(part, volume), FIELD_ARRAY(part, size),
       FIELD_ARRAY(part, axes, .flags = FIELD_INTERNAL), FIELD(part, lost_faces),
       FIELD_LIST(part, warnings, warning_count), FIELD(part, count),
       FIELD_LIST(part, used_in, use_count, .schema = &assembly_use_schema),
       FIELD_LIST(part, tolerances, tolerance_count, .schema = &tolerance_schema),
       FIELD_LIST(part, faces, face_count, .schema = &face_schema),
       FIELD_LIST(part, features, feature_count, .schema = &feature_schema),
       FIELD_LIST(part, alternatives, alternative_count, .schema = &feature_schema),
       FIELD_LIST(part, patterns, pattern_count, .schema = &feature_pattern_schema),
       FIELD_LIST(part, unnamed, unnamed_count, .schema = &subgraph_schema),
       FIELD(part, history, .schema = &history_schema), FIELD(part, mesh, .flags = FIELD_INTERNAL));

void part_warn(struct arena *arena, struct part *part, const char *warning)
{
    *ARENA_PUSH(arena, part->warnings, part->warning_count) = warning;
}

struct frame part_frame(const struct part *part)
{
    return (struct frame){
        {vec_from(part->axes), vec_from(part->axes + 3), vec_from(part->axes + 6)}};
}

const struct face *part_member(const struct part *part, uint64_t number)
{
    EACH_IN (face, part->faces, part->face_count)
        EACH_IN (member, face->members, face->member_count)
            if (*member == number)
                return face;
    return NULL;
}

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

static bool are_up_to(struct ids ids, size_t last)
{
    EACH_ID (id, ids)
        if (id == 0 || id > last)
            return false;
    return true;
}

static bool are_faces(const struct part *part, struct ids ids)
{
    EACH_ID (id, ids)
        if (!part_face(part, id))
            return false;
    return true;
}

static bool features_are_sound(const struct part *part, bool is_probe)
{
    bool sound = true;
    EACH_IN (feature, part->features, part->feature_count) {
        sound &= feature->id == feature - part->features + 1 &&
                 are_up_to(feature->meets, part->feature_count) &&
                 (is_probe || are_faces(part, feature->faces));
        for (size_t i = 0; i < DIMENSION_COUNT; i++)
            sound &= feature->dimensions.of[i] >= 0;
    }
    return sound;
}

static bool history_is_sound(const struct part *part)
{
    const struct history *history = &part->history;
    size_t last = history->node_count;
    bool sound = true;
    EACH_IN (node, history->nodes, last) {
        sound &= node->id == node - history->nodes + 1 && node->name && node->type &&
                 are_faces(part, node->faces);
        EACH_IN (reference, node->references, node->reference_count)
            sound &= reference->maker <= last && reference->name;
    }
    EACH_IN (edge, history->edges, history->edge_count)
        sound &= are_up_to((struct ids){(uint32_t[]){edge->from, edge->to}, 2}, last);
    EACH_IN (level, history->levels, history->level_count)
        sound &= are_up_to(level->left_out, last) && level->descriptor.size >= 0;
    EACH_IN (subpart, history->subparts, history->subpart_count)
        sound &= are_up_to(subpart->nodes, last) && are_faces(part, subpart->faces) &&
                 subpart->solid.size >= 0 && subpart->surface.size >= 0;
    return sound;
}

enum status part_check(const struct part *part, bool is_probe, struct error *error)
{
    if (!features_are_sound(part, is_probe) || !history_is_sound(part))
        return FAIL(error, STATUS_INVALID, "malformed part: its features or its history");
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
