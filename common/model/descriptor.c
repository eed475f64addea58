#include "common/model/descriptor.h"

SCHEMA(descriptor, SCHEMA_ROW, FIELD_ARRAY(descriptor, bins), FIELD(descriptor, size));
