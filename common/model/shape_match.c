#include "common/model/shape_match.h"

SCHEMA(shape_match, SCHEMA_MAP, FIELD(shape_match, unused, .flags = FIELD_INTERNAL));

enum status shape_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                        size_t face_count, struct query *query, struct error *error)
{
    (void)arena, (void)part, (void)faces, (void)face_count, (void)query;
    return FAIL(error, STATUS_UNSUPPORTED, "this build has no shape search");
}

enum status subpart_probe(struct arena *arena, const struct part *part, const uint32_t *faces,
                          size_t face_count, struct query *query, struct error *error)
{
    (void)arena, (void)part, (void)faces, (void)face_count, (void)query;
    return FAIL(error, STATUS_UNSUPPORTED, "this build has no subpart search");
}
