#include "common/model/history.h"

SCHEMA(history, SCHEMA_MAP, FIELD(history, unused, .flags = FIELD_INTERNAL));

enum status history_check(const struct part *part, bool is_probe, struct error *error)
{
    (void)part, (void)is_probe, (void)error;
    return STATUS_OK;
}
