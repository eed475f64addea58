#include "common/model/design.h"

SCHEMA(design, SCHEMA_MAP, FIELD(design, unused, .flags = FIELD_INTERNAL));

enum status design_check(const struct part *part, struct error *error)
{
    (void)part, (void)error;
    return STATUS_OK;
}
