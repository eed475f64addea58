#include "common/model/feature_match.h"

#include "common/model/query.h"

SCHEMA(face_pair, SCHEMA_MAP, FIELD(face_pair, query), FIELD(face_pair, target),
       FIELD(face_pair, weight), FIELD(face_pair, differences, .flags = FIELD_OPTIONAL));

SCHEMA(feature_match, SCHEMA_MAP,
       FIELD_LIST(feature_match, faces, face_count, .schema = &face_pair_schema),
       FIELD(feature_match, adjacencies), FIELD(feature_match, adjacencies_kept),
       FIELD(feature_match, isolated, .flags = FIELD_OPTIONAL));

void feature_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                   size_t face_count, struct query *query)
{
    bool has_process_data = false;
    query->probe.face_count = face_count ? face_count : part->face_count;
    query->probe.faces = ARENA_ARRAY(arena, struct face, query->probe.face_count);
    for (size_t i = 0; i < query->probe.face_count; i++) {
        struct face *face = &query->probe.faces[i];
        *face = face_count ? *part_face(part, faces[i]) : part->faces[i];
        face->member_count = face->step_id_count = 0;
        has_process_data |= face->roughness > 0 || face->fit || face->tolerance_count;
    }
    if (query->weights[WEIGHT_SHAPE] < 1 && !has_process_data)
        *ARENA_PUSH(arena, query->warnings, query->warning_count) =
            "the query's faces have no roughness, fit or tolerance to compare";
}
