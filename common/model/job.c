#include "common/model/job.h"

const char *const outcome_status_names[] = {"queued",    "added",      "revised", "updated",
                                            "unchanged", "superseded", "refused", NULL};

SCHEMA(job, SCHEMA_MAP, FIELD(job, name), FIELD(job, source, .schema = &source_schema),
       FIELD_LIST(job, metadata, metadata_count), FIELD(job, reanalyse), FIELD(job, user),
       FIELD(job, origin), FIELD_FOLDERS(job, folders));

SCHEMA(duplicate, SCHEMA_MAP, FIELD(duplicate, part), FIELD(duplicate, same_as));

SCHEMA(outcome, SCHEMA_MAP, FIELD(outcome, name),
       FIELD(outcome, status, .choices = outcome_status_names),
       FIELD(outcome, ticket, .key = "job", .flags = FIELD_OPTIONAL),
       FIELD(outcome, revision, .flags = FIELD_OPTIONAL), FIELD_LIST(outcome, parts, part_count),
       FIELD_LIST(outcome, warnings, warning_count),
       FIELD_LIST(outcome, copies, copy_count, .key = "duplicates", .schema = &duplicate_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD_POINTER(outcome, failure, .schema = &failure_schema, .flags = FIELD_INTERNAL),
       FIELD(outcome, time, .flags = FIELD_INTERNAL),
       FIELD(outcome, job_mark, .flags = FIELD_INTERNAL));

SCHEMA(parked_job, SCHEMA_MAP,
       FIELD(parked_job, job, .schema = &job_schema, .flags = FIELD_INTERNAL),
       FIELD(parked_job, failure, .schema = &failure_schema, .flags = FIELD_INLINE),
       FIELD(parked_job, tries), FIELD(parked_job, time));
