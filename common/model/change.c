#include "common/model/change.h"

SCHEMA(log_position, SCHEMA_MAP, FIELD(log_position, sequence), FIELD(log_position, mark));

SCHEMA(logged_part, SCHEMA_MAP, FIELD(logged_part, name), FIELD(logged_part, record),
       FIELD_LIST(logged_part, own_metadata.items, own_metadata.count, .key = "metadata"),
       FIELDS_OF_MARKS(logged_part, marks));

SCHEMA(log_entry, SCHEMA_MAP, FIELD(log_entry, file),
       FIELD_LIST(log_entry, parts, part_count, .schema = &logged_part_schema),
       FIELD_LIST(log_entry, metadata, metadata_count));

SCHEMA(change, SCHEMA_MAP, FIELD(change, sequence), FIELD(change, name), FIELD(change, record),
       FIELD_LIST(change, metadata, metadata_count), FIELDS_OF_MARKS(change, marks));

struct pairs logged_part_metadata(struct arena *arena, const struct log_entry *entry,
                                  const struct logged_part *part)
{
    struct pairs shared = {.items = entry->metadata, .count = entry->metadata_count};
    return part->own_metadata.count ? pairs_merge(arena, shared, part->own_metadata) : shared;
}
