#include "common/model/matches.h"

SCHEMA(face_pair, SCHEMA_MAP, FIELD(face_pair, query), FIELD(face_pair, target),
       FIELD(face_pair, weight), FIELD(face_pair, differences, .flags = FIELD_OPTIONAL));

SCHEMA(occurrence, SCHEMA_MAP, FIELD(occurrence, score), FIELD_IDS(occurrence, faces));

SCHEMA(feature_placement, SCHEMA_MAP, FIELD(feature_placement, mirrored),
       FIELD_ARRAY(feature_placement, transform),
       FIELD_LIST(feature_placement, differences, difference_count));

SCHEMA(feature_match, SCHEMA_MAP,
       FIELD_LIST(feature_match, faces, face_count, .schema = &face_pair_schema),
       FIELD(feature_match, adjacencies), FIELD(feature_match, adjacencies_kept),
       FIELD(feature_match, isolated, .flags = FIELD_OPTIONAL),
       FIELD(feature_match, scale, .flags = FIELD_OPTIONAL),
       FIELD_LIST(feature_match, places, place_count, .schema = &occurrence_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD_POINTER(feature_match, placement, .schema = &feature_placement_schema,
                     .flags = FIELD_INLINE | FIELD_OPTIONAL));

SCHEMA(shape_match, SCHEMA_ROW, FIELD(shape_match, level),
       FIELD_LIST(shape_match, left_out, left_out_count),
       FIELD(shape_match, body, .flags = FIELD_OPTIONAL));

SCHEMA(subpart_match, SCHEMA_ROW, FIELD(subpart_match, subpart), FIELD(subpart_match, subtractive),
       FIELD_LIST(subpart_match, features, feature_count), FIELD_IDS(subpart_match, faces),
       FIELD_IDS(subpart_match, attached_to),
       FIELD_ARRAY(subpart_match, transform, .flags = FIELD_OPTIONAL));

SCHEMA(feature_pair, SCHEMA_MAP, FIELD(feature_pair, query, .flags = FIELD_OPTIONAL),
       FIELD(feature_pair, target, .flags = FIELD_OPTIONAL),
       FIELD(feature_pair, kind, .choices = feature_kind_names, .stand_in = feature_kind_stand_in),
       FIELD(feature_pair, weight, .flags = FIELD_OPTIONAL),
       FIELD_EXACT(feature_pair, kind, .key = "exact_kind", .choices = feature_kind_names,
                   .stand_in = feature_kind_stand_in));

SCHEMA(machining_match, SCHEMA_MAP,
       FIELD_LIST(machining_match, paired, paired_count, .schema = &feature_pair_schema),
       FIELD_LIST(machining_match, unpaired, unpaired_count, .schema = &feature_pair_schema),
       FIELD(machining_match, edges), FIELD(machining_match, edges_matched));
