#include "common/model/part.h"

#include "common/codec/pack.h"

const char *const geometry_kind_names[] = {"brep", "mesh", NULL};

SCHEMA(assembly_use, SCHEMA_MAP, FIELD(assembly_use, assembly), FIELD(assembly_use, count),
       FIELD(assembly_use, file, .flags = FIELD_INTERNAL));

SCHEMA(part, SCHEMA_MAP, FIELD(part, product), FIELD(part, file, .flags = FIELD_OPTIONAL),
       FIELD(part, geometry, .choices = geometry_kind_names), FIELD(part, area),
       FIELD(part, volume), FIELD_ARRAY(part, size),
       FIELD_ARRAY(part, axes, .flags = FIELD_INTERNAL), FIELD(part, lost_faces),
       FIELD_LIST(part, warnings, warning_count), FIELD(part, count),
       FIELD_LIST(part, used_in, use_count, .schema = &assembly_use_schema),
       FIELD_LIST(part, tolerances, tolerance_count, .schema = &tolerance_schema),
       FIELD_LIST(part, faces, face_count, .schema = &face_schema),
       FIELD(part, form, .schema = &part_form_schema),
       FIELD_LIST(part, bodies, body_count, .schema = &body_schema, .flags = FIELD_OPTIONAL),
       FIELD_LIST(part, features, feature_count, .schema = &feature_schema),
       FIELD_LIST(part, alternatives, alternative_count, .schema = &feature_schema),
       FIELD_LIST(part, patterns, pattern_count, .schema = &feature_pattern_schema),
       FIELD_LIST(part, unnamed, unnamed_count, .schema = &subgraph_schema),
       FIELD(part, history, .schema = &history_schema), FIELD(part, mesh, .flags = FIELD_INTERNAL),
       FIELD(part, has_geometry, .flags = FIELD_INTERNAL),
       FIELD(part, analysis_version, .flags = FIELD_INTERNAL));

enum status part_unpack(struct arena *arena, struct bytes record, struct part *part,
                        struct error *error)
{
    TRY(unpack(arena, record, &part_schema, part, error));
    return part_check(part, false, error);
}

void part_warn(struct arena *arena, struct part *part, const char *warning)
{
    *ARENA_PUSH(arena, part->warnings, part->warning_count) = warning;
}

struct part part_of_body(struct arena *arena, const struct part *part, const struct body *body)
{
    struct part alone = {.product = body->name,
                         .geometry = part->geometry,
                         .volume = body->volume,
                         .size = {body->size[0], body->size[1], body->size[2]},
                         .count = body->count,
                         .has_geometry = part->has_geometry,
                         .faces = ARENA_ARRAY(arena, struct face, body->faces.count)};
    EACH_ID (id, body->faces) {
        const struct face *face = part_face(part, id);
        if (!face)
            continue;
        alone.faces[alone.face_count++] = *face;
        alone.area += face->area;
    }

    // Solids that are glued together share faces, which then have neighbours in both.
    EACH_IN (face, alone.faces, alone.face_count) {
        const struct face whole = *face;
        face->neighbours = ARENA_ARRAY(arena, struct neighbour, whole.neighbour_count);
        face->neighbour_count = 0;
        EACH_IN (neighbour, whole.neighbours, whole.neighbour_count)
            if (ids_has(body->faces, neighbour->face))
                face->neighbours[face->neighbour_count++] = *neighbour;
    }
    return alone;
}

struct frame part_frame(const struct part *part)
{
    return (struct frame){
        .axes = {vec_from(&part->axes[0]), vec_from(&part->axes[3]), vec_from(&part->axes[6])}};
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
    return faces_find(part->faces, part->face_count, id);
}
