#include "common/protocol/listing_messages.h"

SCHEMA(listing_request, SCHEMA_MAP, FIELD(listing_request, words), FIELD(listing_request, prefix),
       FIELD(listing_request, where), FIELD(listing_request, sort), FIELD(listing_request, from),
       FIELD(listing_request, limit), FIELD_LIST(listing_request, count_by, count_by_count),
       FIELD(listing_request, value_limit), FIELD(listing_request, timeout));

SCHEMA(named_part, SCHEMA_MAP, FIELD(named_part, name), FIELD(named_part, file),
       FIELD(named_part, revision),
       FIELD(named_part, entry, .schema = &part_entry_schema, .flags = FIELD_INLINE),
       FIELD_LIST(named_part, metadata, metadata_count),
       FIELD(named_part, is_preferred, .key = "preferred", .flags = FIELD_OPTIONAL));

SCHEMA(counted_value, SCHEMA_MAP, FIELD(counted_value, value), FIELD(counted_value, count),
       FIELD(counted_value, where, .flags = FIELD_OPTIONAL));

SCHEMA(counted_field, SCHEMA_MAP, FIELD(counted_field, field),
       FIELD_LIST(counted_field, values, value_count, .schema = &counted_value_schema),
       FIELD(counted_field, missing), FIELD(counted_field, more));

SCHEMA(listing_reply, SCHEMA_MAP,
       FIELD_LIST(listing_reply, parts, part_count, .schema = &named_part_schema),
       FIELD(listing_reply, total, .flags = FIELD_OPTIONAL),
       FIELD(listing_reply, next, .flags = FIELD_OPTIONAL), FIELD(listing_reply, complete),
       FIELD(listing_reply, missing_shards, .flags = FIELD_INTERNAL),
       FIELD(listing_reply, approximate, .flags = FIELD_OPTIONAL),
       FIELD_LIST(listing_reply, counts, count_count, .schema = &counted_field_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD_LIST(listing_reply, warnings, warning_count, .flags = FIELD_OPTIONAL),
       FIELD_LIST(listing_reply, errors, error_count, .schema = &failure_schema,
                  .flags = FIELD_OPTIONAL));
