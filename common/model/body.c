#include "common/model/body.h"

SCHEMA(signature, SCHEMA_ROW, FIELD(signature, type_counts), FIELD(signature, proportion));

SCHEMA(body, SCHEMA_MAP, FIELD(body, name), FIELD(body, count), FIELD_IDS(body, faces),
       FIELD(body, volume), FIELD(body, area), FIELD_ARRAY(body, size),
       FIELD(body, signature, .schema = &signature_schema, .flags = FIELD_INTERNAL),
       FIELD(body, shape, .schema = &descriptor_schema, .flags = FIELD_INTERNAL));
