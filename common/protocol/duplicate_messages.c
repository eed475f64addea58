#include "common/protocol/duplicate_messages.h"

const char *const duplicate_order_names[] = {"name", "count", "volume", NULL};

// They stand among the reply's own fields, as in the reply to a search.
#define FIELDS_OF_COVERAGE(tag)                                                                    \
    FIELD(tag, coverage.complete, .key = "complete"),                                              \
        FIELD(tag, coverage.searched, .key = "searched"),                                          \
        FIELD_LIST(tag, coverage.warnings, coverage.warning_count, .key = "warnings",              \
                   .flags = FIELD_OPTIONAL),                                                       \
        FIELD_LIST(tag, coverage.errors, coverage.error_count, .key = "errors",                    \
                   .schema = &failure_schema, .flags = FIELD_OPTIONAL)

SCHEMA(named_copy, SCHEMA_MAP,
       FIELD(named_copy, part, .schema = &named_part_schema, .flags = FIELD_INLINE),
       FIELD(named_copy, body, .flags = FIELD_OPTIONAL));

SCHEMA(duplicates_request, SCHEMA_MAP, FIELD(duplicates_request, prefix),
       FIELD(duplicates_request, where), FIELD(duplicates_request, wants_near),
       FIELD(duplicates_request, min_score), FIELD(duplicates_request, wants_dismissed),
       FIELD(duplicates_request, sort, .choices = duplicate_order_names),
       FIELD(duplicates_request, from), FIELD(duplicates_request, limit),
       FIELD(duplicates_request, member_limit), FIELD(duplicates_request, timeout));

SCHEMA(duplicate_totals, SCHEMA_MAP, FIELD(duplicate_totals, groups),
       FIELD(duplicate_totals, related), FIELD(duplicate_totals, surplus),
       FIELD(duplicate_totals, dismissed));

SCHEMA(duplicate_group, SCHEMA_MAP,
       FIELD_LIST(duplicate_group, parts, part_count, .schema = &named_copy_schema),
       FIELD(duplicate_group, count), FIELD(duplicate_group, process_differs));

SCHEMA(duplicate_pair, SCHEMA_MAP, FIELD(duplicate_pair, relation),
       FIELD_LIST(duplicate_pair, parts, part_count, .schema = &named_copy_schema),
       FIELD(duplicate_pair, score), FIELD(duplicate_pair, scale, .flags = FIELD_OPTIONAL));

SCHEMA(duplicates_reply, SCHEMA_MAP, FIELDS_OF_COVERAGE(duplicates_reply),
       FIELD(duplicates_reply, total),
       FIELD(duplicates_reply, totals, .schema = &duplicate_totals_schema),
       FIELD_LIST(duplicates_reply, groups, group_count, .schema = &duplicate_group_schema),
       FIELD_LIST(duplicates_reply, related, related_count, .schema = &duplicate_pair_schema),
       FIELD(duplicates_reply, next, .flags = FIELD_OPTIONAL));

SCHEMA(copies_request, SCHEMA_MAP, FIELD(copies_request, record), FIELD(copies_request, name),
       FIELDS_OF_MARKS(copies_request, marks), FIELD(copies_request, where),
       FIELD(copies_request, wants_near), FIELD(copies_request, min_score),
       FIELD(copies_request, wants_only_preferred), FIELD(copies_request, limit),
       FIELD(copies_request, timeout));

SCHEMA(found_copy, SCHEMA_MAP, FIELD(found_copy, relation), FIELD(found_copy, score),
       FIELD(found_copy, scale, .flags = FIELD_OPTIONAL), FIELD(found_copy, process_differs),
       FIELD(found_copy, dismissed), FIELD(found_copy, of, .flags = FIELD_OPTIONAL),
       FIELD(found_copy, of_body, .flags = FIELD_OPTIONAL),
       FIELD(found_copy, part, .schema = &named_copy_schema));

SCHEMA(copies_reply, SCHEMA_MAP, FIELDS_OF_COVERAGE(copies_reply), FIELD(copies_reply, total),
       FIELD_LIST(copies_reply, copies, copy_count, .schema = &found_copy_schema));

SCHEMA(families_request, SCHEMA_MAP, FIELD(families_request, prefix),
       FIELD(families_request, where), FIELD(families_request, family),
       FIELD(families_request, from), FIELD(families_request, limit),
       FIELD(families_request, timeout));

SCHEMA(listed_family, SCHEMA_MAP, FIELD(listed_family, id), FIELD(listed_family, typical),
       FIELD(listed_family, count), FIELD(listed_family, likeness), FIELD(listed_family, depth),
       FIELD_LIST(listed_family, parts, part_count));

SCHEMA(families_reply, SCHEMA_MAP, FIELDS_OF_COVERAGE(families_reply), FIELD(families_reply, total),
       FIELD_LIST(families_reply, families, family_count, .schema = &listed_family_schema),
       FIELD_LIST(families_reply, parts, part_count), FIELD(families_reply, next));
