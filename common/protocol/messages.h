// The messages between clients, brokers and workers. docs/protocol.md says how they are used.
#pragma once

#include "common/model/blob_chunk.h"
#include "common/model/catalog.h"
#include "common/model/change.h"
#include "common/model/query.h"
#include "common/model/ranking.h"
#include "common/model/shards.h"

// Fields and types of message are added without raising it.
enum { PROTOCOL_VERSION = 1, CHUNK_SIZE = 1 << 20 };

enum message_type {
    // Answers, with the id of their request.
    MESSAGE_REPLY,
    MESSAGE_ERROR, // struct failure
    MESSAGE_WAIT,  // the request is still in hand

    // Requests to a broker.        What is sent, and what comes back.
    MESSAGE_STATUS,      // nothing, library_status
    MESSAGE_LIST,        // page_request, file_page
    MESSAGE_LOOKUP,      // name_request, lookup
    MESSAGE_SEARCH,      // search_request, search_reply
    MESSAGE_ANALYSE,     // extract_job, extract_result
    MESSAGE_HAS_BLOB,    // blob_request, nothing
    MESSAGE_PUT_BLOB,    // blob_chunk, nothing
    MESSAGE_GET_BLOB,    // blob_request, blob_chunk
    MESSAGE_CHECK_IN,    // job, outcome
    MESSAGE_OUTCOMES,    // ticket_list, outcome_list
    MESSAGE_JOBS,        // page_request, job_page
    MESSAGE_REMOVE,      // name_request, outcome
    MESSAGE_IMPORT,      // file_entry, nothing
    MESSAGE_REINDEX,     // nothing, nothing
    MESSAGE_COLLECT,     // nothing, collection
    MESSAGE_ALIASES,     // nothing, alias_list
    MESSAGE_SET_ALIASES, // alias_list, nothing
    MESSAGE_FETCH,       // fetch, feed

    // From a worker, with no answer.
    MESSAGE_HEARTBEAT, // heartbeat
    MESSAGE_SCANNED,   // scan_reply
    MESSAGE_EXTRACTED, // extract_reply

    // To a worker.
    MESSAGE_ASSIGN,  // assignment
    MESSAGE_SCAN,    // scan_request
    MESSAGE_EXTRACT, // extract_job
    MESSAGE_CANCEL,  // nothing

    MESSAGE_TYPE_COUNT,
};

extern const char *const message_type_names[];

struct header {
    uint32_t version;
    const char *type;
    uint64_t id;
};

struct name_request {
    const char *name;
};

struct page_request {
    const char *prefix; // of the keys
    const char *from;   // the `next` of the page before
};

struct file_page {
    struct file_entry *files;
    size_t file_count;
    const char *next; // NULL on the last page
};

struct job_page {
    struct job *jobs;
    size_t job_count;
    const char *next;
};

// What a name stands for.
struct lookup {
    const char *file;
    const char *product; // where the name picks one part of several
    struct revision revision;
    struct pair *metadata;
    size_t metadata_count;
};

struct search_request {
    const char *name; // of the query's part; or else its record
    struct digest record;
    struct selection selection;
    struct query query; // with no probe
    bool no_cache;
    double timeout;
};

// The parts whose share of what is unmatched, 1 - score, is above that of the bucket before.
struct bucket {
    double up_to;
    uint64_t parts;
};

struct search_reply {
    bool complete, cached;
    double took_ms;
    uint64_t sequence;
    struct ranking ranking;
    struct bucket *histogram;
    size_t bucket_count;
    const char **warnings;
    size_t warning_count;
    struct failure *errors;
    size_t error_count;
};

// Work for an extractor.
struct extract_job {
    struct source source;
    struct extract_task task;
    struct limits limits; // the broker's
    bool urgent;          // a user is waiting
};

struct extract_reply {
    struct failure *failure;
    struct extract_result result;
};

struct blob_request {
    struct digest blob;
    uint64_t offset;
};

struct ticket_list {
    uint64_t *tickets;
    size_t ticket_count;
};

struct outcome_list {
    struct outcome *outcomes; // of those jobs that have ended
    size_t outcome_count;
};

struct collection {
    uint64_t removed;
};

// Asks for the changes to some shards after a position.
struct fetch {
    struct shards shards;
    struct position after;
    uint64_t until; // the last sequence wanted, or 0 for no end
};

struct feed {
    bool rewound;    // the log does not hold that position
    uint64_t *marks; // one for each entry that is covered, in order
    size_t mark_count;
    struct change *changes;
    size_t change_count;
    uint32_t *missing; // the changes whose records could not be read, which stand as removals
    size_t missing_count;
    uint64_t head; // the sequence that the log has reached
};

// All that a broker knows of a worker. The first one joins.
struct heartbeat {
    const char *name;
    uint32_t analysis_version, method_version;
    uint32_t threads, extractors;
    const char *kernel;
    bool draining, leaving;
    struct shards ready, damaged;
    uint64_t sequence, parts, faces, bytes;
    uint64_t *busy; // the ids of this broker's scans and orders that it has in hand
    size_t busy_count;
};

struct assignment {
    struct digest library;
    struct shards shards;
    struct position position;
};

struct scan_request {
    struct bytes query; // a packed struct query
    struct shards shards;
    struct position position;
    uint64_t since;
    uint64_t request; // for the logs
};

struct scan_reply {
    struct shards shards; // those that were scanned; the rest have to be asked elsewhere
    struct ranking ranking;
    struct failure *failure;
};

struct worker_status {
    const char *name, *state, *kernel;
    uint32_t threads, shards;
    uint64_t sequence, parts, faces, bytes;
    uint64_t loaded; // shards that it has taken on since it joined
};

struct shard_status {
    uint32_t total, available, replicated;
};

struct job_status {
    uint64_t waiting, running, submitted, failed;
    bool reindexing;
};

// Since the broker started.
struct counters {
    uint64_t requests, busy, errors;
    uint64_t searches, cached, refreshed, shared, incomplete, hedged, cancelled;
    double search_seconds;
    uint64_t extractions;
};

struct library_status {
    const char *version;
    struct digest library;
    uint64_t sequence, parts;
    struct shard_status shards;
    struct worker_status *workers;
    size_t worker_count;
    struct job_status jobs;
    struct parked_job *failures; // the first hundred
    size_t failure_count;
    const char **warnings;
    size_t warning_count;
    struct counters counters;
    const char **keys; // of the metadata
    size_t key_count;
};

extern const struct schema header_schema, name_request_schema, page_request_schema,
    file_page_schema, job_page_schema, lookup_schema, search_request_schema, search_reply_schema,
    extract_job_schema, extract_reply_schema, blob_request_schema, ticket_list_schema,
    outcome_list_schema, collection_schema, fetch_schema, feed_schema, heartbeat_schema,
    assignment_schema, scan_request_schema, scan_reply_schema, library_status_schema,
    nothing_schema;

// The bodies of a request and of its reply; those of no content have nothing_schema.
struct message_schemas {
    const struct schema *request, *reply;
};

struct message_schemas message_schemas_for(enum message_type type);
