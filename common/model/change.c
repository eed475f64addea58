#include "common/model/change.h"

SCHEMA(position, SCHEMA_MAP, FIELD(position, sequence), FIELD(position, mark));

SCHEMA(change, SCHEMA_MAP, FIELD(change, sequence), FIELD(change, name), FIELD(change, record),
       FIELD_LIST(change, metadata, metadata_count));
