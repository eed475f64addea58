#include "common/model/features.h"

SCHEMA(features, SCHEMA_MAP, FIELD(features, unused, .flags = FIELD_INTERNAL));

enum status features_check(const struct part *part, bool is_probe, struct error *error)
{
    (void)part, (void)is_probe, (void)error;
    return STATUS_OK;
}

enum status features_faces(struct arena *arena, const struct part *part, uint32_t feature,
                           uint32_t **faces, size_t *count, struct error *error)
{
    (void)arena, (void)part, (void)faces, (void)count;
    return FAIL(error, STATUS_NOT_FOUND, "there is no feature %u", feature);
}
