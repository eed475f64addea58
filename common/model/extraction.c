#include "common/model/extraction.h"

static const char *const output_names[] = {"none", "taag", "step", "mesh", NULL};

SCHEMA(extract_task, SCHEMA_MAP, FIELD(extract_task, whole),
       FIELD(extract_task, output, .choices = output_names), FIELD(extract_task, product),
       FIELD(extract_task, level), FIELD(extract_task, subpart));

SCHEMA(extract_request, SCHEMA_MAP, FIELD(extract_request, folder), FIELD(extract_request, file),
       FIELD_LIST(extract_request, converter, converter_word_count),
       FIELD(extract_request, encoding), FIELD(extract_request, units),
       FIELD(extract_request, limits, .schema = &limits_schema),
       FIELD(extract_request, task, .schema = &extract_task_schema));

SCHEMA(extracted_part, SCHEMA_MAP, FIELD(extracted_part, product), FIELD(extracted_part, record),
       FIELD(extracted_part, mesh), FIELD(extracted_part, output));

SCHEMA(extraction, SCHEMA_MAP, FIELD_POINTER(extraction, failure, .schema = &failure_schema),
       FIELD_LIST(extraction, warnings, warning_count),
       FIELD_LIST(extraction, parts, part_count, .schema = &extracted_part_schema));
