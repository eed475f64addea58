#include "common/model/change.h"

SCHEMA(position, SCHEMA_MAP, FIELD(position, sequence), FIELD(position, mark));

SCHEMA(logged_part, SCHEMA_MAP, FIELD(logged_part, name), FIELD(logged_part, record));

SCHEMA(log_entry, SCHEMA_MAP, FIELD(log_entry, file),
       FIELD_LIST(log_entry, parts, part_count, .schema = &logged_part_schema),
       FIELD_LIST(log_entry, metadata, metadata_count));

SCHEMA(change, SCHEMA_MAP, FIELD(change, sequence), FIELD(change, name), FIELD(change, record),
       FIELD_LIST(change, metadata, metadata_count));
