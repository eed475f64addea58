#include "common/model/signature.h"

SCHEMA(signature, SCHEMA_MAP, FIELD(signature, unused, .flags = FIELD_INTERNAL));
