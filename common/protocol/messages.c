// The names of the types of message, and the schemas of their bodies.
#include "common/protocol/messages.h"

#include "common/protocol/duplicate_messages.h"
#include "common/protocol/listing_messages.h"

#include <assert.h>

const char *const message_type_names[] = {
    [MESSAGE_REPLY] = "reply",
    [MESSAGE_ERROR] = "error",
    [MESSAGE_WAIT] = "wait",
    [MESSAGE_STATUS] = "status",
    [MESSAGE_LIST] = "list",
    [MESSAGE_LOOKUP] = "lookup",
    [MESSAGE_SEARCH] = "search",
    [MESSAGE_ANALYSE] = "analyse",
    [MESSAGE_HAS_BLOB] = "has_blob",
    [MESSAGE_PUT_BLOB] = "put_blob",
    [MESSAGE_GET_BLOB] = "get_blob",
    [MESSAGE_CHECK_IN] = "check_in",
    [MESSAGE_OUTCOMES] = "outcomes",
    [MESSAGE_JOBS] = "jobs",
    [MESSAGE_REMOVE] = "remove",
    [MESSAGE_IMPORT] = "import",
    [MESSAGE_REINDEX] = "reindex",
    [MESSAGE_COLLECT] = "collect",
    [MESSAGE_ALIASES] = "aliases",
    [MESSAGE_SET_ALIASES] = "set_aliases",
    [MESSAGE_FETCH] = "fetch",
    [MESSAGE_FILTER] = "filter",
    [MESSAGE_PARKED_JOBS] = "parked_jobs",
    [MESSAGE_EDIT] = "edit",
    [MESSAGE_MOVE] = "move",
    [MESSAGE_REMOVE_FILES] = "remove_files",
    [MESSAGE_UNDELETE] = "undelete",
    [MESSAGE_HEARTBEAT] = "heartbeat",
    [MESSAGE_SCANNED] = "scanned",
    [MESSAGE_EXTRACTED] = "extracted",
    [MESSAGE_ASSIGN] = "assign",
    [MESSAGE_SCAN] = "scan",
    [MESSAGE_EXTRACT] = "extract",
    [MESSAGE_CANCEL] = "cancel",
    [MESSAGE_WHOAMI] = "whoami",
    [MESSAGE_AUDIT] = "audit",
    [MESSAGE_IMPORT_AUDIT] = "import_audit",
    [MESSAGE_BACKUP] = "backup",
    [MESSAGE_REFUSAL] = "refusal",
    [MESSAGE_MARK] = "mark",
    [MESSAGE_LIST_PARTS] = "list_parts",
    [MESSAGE_DUPLICATES] = "duplicates",
    [MESSAGE_COPIES] = "copies",
    [MESSAGE_FAMILIES] = "families",
    NULL,
};

_Static_assert(COUNT_OF(message_type_names) == MESSAGE_TYPE_COUNT + 1, "a name for each type");

const struct schema nothing_schema = {.name = "message"};

SCHEMA(header, SCHEMA_MAP, FIELD(header, version), FIELD(header, type), FIELD(header, id),
       FIELD_POINTER(header, claim, .schema = &claim_schema));

SCHEMA(name_request, SCHEMA_MAP, FIELD(name_request, name), FIELD(name_request, whole_file));

SCHEMA(page_request, SCHEMA_MAP, FIELD(page_request, prefix), FIELD(page_request, from),
       FIELD(page_request, with_uses));

SCHEMA(file_page, SCHEMA_MAP,
       FIELD_LIST(file_page, files, file_count, .schema = &file_entry_schema),
       FIELD(file_page, next));

SCHEMA(job_page, SCHEMA_MAP, FIELD_LIST(job_page, jobs, job_count, .schema = &job_schema),
       FIELD(job_page, next));

SCHEMA(lookup, SCHEMA_MAP, FIELD(lookup, file), FIELD(lookup, product), FIELD(lookup, is_numbered),
       FIELD(lookup, revision, .schema = &revision_schema), FIELDS_OF_METADATA(lookup, metadata));

SCHEMA(filter_request, SCHEMA_MAP, FIELD(filter_request, where));

SCHEMA(resolved_filter, SCHEMA_MAP,
       FIELD(resolved_filter, context, .schema = &filter_context_schema),
       FIELD_LIST(resolved_filter, warnings, warning_count));

SCHEMA(search_request, SCHEMA_MAP, FIELD(search_request, name), FIELD(search_request, record),
       FIELD(search_request, selection, .schema = &selection_schema),
       FIELD(search_request, query, .schema = &query_schema), FIELD(search_request, no_cache),
       FIELD(search_request, timeout));

SCHEMA(bucket, SCHEMA_MAP, FIELD(bucket, up_to), FIELD(bucket, parts));

SCHEMA(search_reply, SCHEMA_MAP, FIELD(search_reply, complete), FIELD(search_reply, cached),
       FIELD(search_reply, took_ms), FIELD(search_reply, sequence),
       FIELD(search_reply, ranking, .schema = &ranking_schema, .flags = FIELD_INLINE),
       FIELD(search_reply, outdated, .flags = FIELD_OPTIONAL),
       FIELD_LIST(search_reply, histogram, bucket_count, .schema = &bucket_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD_LIST(search_reply, warnings, warning_count),
       FIELD_LIST(search_reply, errors, error_count, .schema = &failure_schema,
                  .flags = FIELD_OPTIONAL));

SCHEMA(extract_job, SCHEMA_MAP, FIELD(extract_job, source, .schema = &source_schema),
       FIELD(extract_job, task, .schema = &extract_task_schema),
       FIELD(extract_job, limits, .schema = &limits_schema), FIELD(extract_job, urgent),
       FIELD(extract_job, name));

SCHEMA(extract_reply, SCHEMA_MAP, FIELD_POINTER(extract_reply, failure, .schema = &failure_schema),
       FIELD(extract_reply, result, .key = "findings", .schema = &extract_result_schema));

SCHEMA(blob_request, SCHEMA_MAP, FIELD(blob_request, blob), FIELD(blob_request, offset),
       FIELD(blob_request, name));

SCHEMA(ticket_list, SCHEMA_MAP, FIELD_LIST(ticket_list, tickets, ticket_count));

SCHEMA(outcome_list, SCHEMA_MAP,
       FIELD_LIST(outcome_list, outcomes, outcome_count, .schema = &outcome_schema));

SCHEMA(collection, SCHEMA_MAP, FIELD(collection, removed));

SCHEMA(fetch, SCHEMA_MAP, FIELD(fetch, shards, .schema = &shards_schema),
       FIELD(fetch, after, .schema = &log_position_schema), FIELD(fetch, until),
       FIELD(fetch, can_skip));

SCHEMA(feed, SCHEMA_MAP, FIELD(feed, rewound), FIELD_LIST(feed, marks, mark_count),
       FIELD_LIST(feed, changes, change_count, .schema = &change_schema),
       FIELD_LIST(feed, missing, missing_count), FIELD(feed, head), FIELD(feed, skipped),
       FIELD(feed, horizon));

SCHEMA(heartbeat, SCHEMA_MAP, FIELD(heartbeat, name), FIELD(heartbeat, analysis_version),
       FIELD(heartbeat, method_version), FIELD(heartbeat, threads), FIELD(heartbeat, extractors),
       FIELD(heartbeat, kernel), FIELD(heartbeat, draining), FIELD(heartbeat, leaving),
       FIELD(heartbeat, ready, .schema = &shards_schema),
       FIELD(heartbeat, damaged, .schema = &shards_schema), FIELD(heartbeat, sequence),
       FIELD(heartbeat, parts), FIELD(heartbeat, faces), FIELD(heartbeat, bytes),
       FIELD_LIST(heartbeat, busy, busy_count), FIELD(heartbeat, store_format),
       FIELD_LIST(heartbeat, converters, converter_count));

SCHEMA(assignment, SCHEMA_MAP, FIELD(assignment, library),
       FIELD(assignment, shards, .schema = &shards_schema),
       FIELD(assignment, position, .schema = &log_position_schema),
       FIELD(assignment, store_format));

SCHEMA(scan_request, SCHEMA_MAP, FIELD(scan_request, query),
       FIELD(scan_request, shards, .schema = &shards_schema),
       FIELD(scan_request, position, .schema = &log_position_schema), FIELD(scan_request, since),
       FIELD(scan_request, request), FIELD(scan_request, catalog_query));

SCHEMA(scan_reply, SCHEMA_MAP, FIELD(scan_reply, shards, .schema = &shards_schema),
       FIELD(scan_reply, ranking, .schema = &ranking_schema),
       FIELD_POINTER(scan_reply, failure, .schema = &failure_schema), FIELD(scan_reply, answer));

SCHEMA(worker_status, SCHEMA_MAP, FIELD(worker_status, name), FIELD(worker_status, state),
       FIELD(worker_status, kernel), FIELD(worker_status, threads), FIELD(worker_status, shards),
       FIELD(worker_status, sequence), FIELD(worker_status, parts), FIELD(worker_status, faces),
       FIELD(worker_status, bytes), FIELD(worker_status, loaded));

SCHEMA(shard_status, SCHEMA_MAP, FIELD(shard_status, total), FIELD(shard_status, available),
       FIELD(shard_status, replicated));

SCHEMA(job_status, SCHEMA_MAP, FIELD(job_status, waiting), FIELD(job_status, running),
       FIELD(job_status, submitted), FIELD(job_status, failed), FIELD(job_status, reindexing));

SCHEMA(counters, SCHEMA_MAP, FIELD(counters, requests), FIELD(counters, busy),
       FIELD(counters, errors), FIELD(counters, searches), FIELD(counters, cached),
       FIELD(counters, refreshed), FIELD(counters, shared), FIELD(counters, incomplete),
       FIELD(counters, hedged), FIELD(counters, cancelled), FIELD(counters, search_seconds),
       FIELD(counters, extractions));

SCHEMA(disk_status, SCHEMA_MAP, FIELD(disk_status, total), FIELD(disk_status, free),
       FIELD(disk_status, reserve));

SCHEMA(library_status, SCHEMA_MAP, FIELD(library_status, version), FIELD(library_status, library),
       FIELD(library_status, sequence), FIELD(library_status, parts),
       FIELD(library_status, shards, .schema = &shard_status_schema),
       FIELD_LIST(library_status, workers, worker_count, .schema = &worker_status_schema),
       FIELD(library_status, jobs, .schema = &job_status_schema),
       FIELD_LIST(library_status, failures, failure_count, .schema = &parked_job_schema),
       FIELD_LIST(library_status, warnings, warning_count),
       FIELD(library_status, counters, .schema = &counters_schema),
       FIELD_LIST(library_status, converters, converter_count), FIELD(library_status, read_only),
       FIELD_POINTER(library_status, disk, .schema = &disk_status_schema, .flags = FIELD_OPTIONAL),
       FIELD_LIST(library_status, keys, key_count, .key = "metadata_keys"));

SCHEMA(caller_status, SCHEMA_MAP, FIELD(caller_status, user), FIELD(caller_status, role),
       FIELD_LIST(caller_status, folders, folder_count, .flags = FIELD_NULLABLE),
       FIELD(caller_status, rights, .flags = FIELD_INTERNAL));

SCHEMA(audit_request, SCHEMA_MAP, FIELD(audit_request, user), FIELD(audit_request, since),
       FIELD(audit_request, from), FIELD(audit_request, limit));

SCHEMA(refusal, SCHEMA_MAP, FIELD(refusal, user), FIELD(refusal, operation),
       FIELD(refusal, subject), FIELD(refusal, detail));

struct message_schemas message_schemas_for(enum message_type type)
{
    static const struct message_schemas bodies[MESSAGE_TYPE_COUNT] = {
        [MESSAGE_ERROR] = {.request = &failure_schema},
        [MESSAGE_STATUS] = {.reply = &library_status_schema},
        [MESSAGE_LIST] = {.request = &page_request_schema, .reply = &file_page_schema},
        [MESSAGE_LOOKUP] = {.request = &name_request_schema, .reply = &lookup_schema},
        [MESSAGE_SEARCH] = {.request = &search_request_schema, .reply = &search_reply_schema},
        [MESSAGE_ANALYSE] = {.request = &extract_job_schema, .reply = &extract_result_schema},
        [MESSAGE_HAS_BLOB] = {.request = &blob_request_schema},
        [MESSAGE_PUT_BLOB] = {.request = &blob_chunk_schema},
        [MESSAGE_GET_BLOB] = {.request = &blob_request_schema, .reply = &blob_chunk_schema},
        [MESSAGE_CHECK_IN] = {.request = &job_schema, .reply = &outcome_schema},
        [MESSAGE_OUTCOMES] = {.request = &ticket_list_schema, .reply = &outcome_list_schema},
        [MESSAGE_JOBS] = {.request = &page_request_schema, .reply = &job_page_schema},
        [MESSAGE_REMOVE] = {.request = &name_request_schema, .reply = &outcome_schema},
        [MESSAGE_IMPORT] = {.request = &file_entry_schema},
        [MESSAGE_COLLECT] = {.reply = &collection_schema},
        [MESSAGE_ALIASES] = {.reply = &alias_list_schema},
        [MESSAGE_SET_ALIASES] = {.request = &alias_list_schema},
        [MESSAGE_FETCH] = {.request = &fetch_schema, .reply = &feed_schema},
        [MESSAGE_FILTER] = {.request = &filter_request_schema, .reply = &resolved_filter_schema},
        [MESSAGE_PARKED_JOBS] = {.request = &page_request_schema, .reply = &job_page_schema},
        [MESSAGE_EDIT] = {.request = &amendment_list_schema, .reply = &outcome_list_schema},
        [MESSAGE_MOVE] = {.request = &amendment_list_schema, .reply = &outcome_list_schema},
        [MESSAGE_REMOVE_FILES] = {.request = &amendment_list_schema, .reply = &outcome_list_schema},
        [MESSAGE_UNDELETE] = {.request = &amendment_list_schema, .reply = &outcome_list_schema},
        [MESSAGE_HEARTBEAT] = {.request = &heartbeat_schema},
        [MESSAGE_SCANNED] = {.request = &scan_reply_schema},
        [MESSAGE_EXTRACTED] = {.request = &extract_reply_schema},
        [MESSAGE_ASSIGN] = {.request = &assignment_schema},
        [MESSAGE_SCAN] = {.request = &scan_request_schema},
        [MESSAGE_EXTRACT] = {.request = &extract_job_schema},
        [MESSAGE_WHOAMI] = {.reply = &caller_status_schema},
        [MESSAGE_AUDIT] = {.request = &audit_request_schema, .reply = &audit_page_schema},
        [MESSAGE_IMPORT_AUDIT] = {.request = &audit_page_schema},
        [MESSAGE_BACKUP] = {.request = &name_request_schema},
        [MESSAGE_REFUSAL] = {.request = &refusal_schema},
        [MESSAGE_MARK] = {.request = &amendment_list_schema, .reply = &outcome_list_schema},
        [MESSAGE_LIST_PARTS] = {.request = &listing_request_schema, .reply = &listing_reply_schema},
        [MESSAGE_DUPLICATES] = {.request = &duplicates_request_schema,
                                .reply = &duplicates_reply_schema},
        [MESSAGE_COPIES] = {.request = &copies_request_schema, .reply = &copies_reply_schema},
        [MESSAGE_FAMILIES] = {.request = &families_request_schema, .reply = &families_reply_schema},
    };

    assert(type < MESSAGE_TYPE_COUNT);
    struct message_schemas schemas = bodies[type];
    if (!schemas.request)
        schemas.request = &nothing_schema;
    if (!schemas.reply)
        schemas.reply = &nothing_schema;
    return schemas;
}
