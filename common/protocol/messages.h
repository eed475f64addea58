// The messages between clients, brokers and workers. docs/protocol.md says how they are used.
#pragma once

#include "common/access/caller.h"
#include "common/model/amendment.h"
#include "common/model/audit.h"
#include "common/model/blob_chunk.h"
#include "common/model/catalog.h"
#include "common/model/change.h"
#include "common/model/query.h"
#include "common/model/ranking.h"
#include "common/model/shards.h"

enum {
    // Fields and types of message can be added without raising the version.
    PROTOCOL_VERSION = 1,

    // The version of a message whose claim confines its sender, which is all that differs. A broker
    // that would skip the claim as an unknown field thus refuses the message.
    PROTOCOL_VERSION_CONFINED = 2,

    // The bytes of a blob that one message carries.
    CHUNK_SIZE = 1 << 20,
};

// The subject of the error `busy`, where a check-in has to wait for its user's others to end.
#define SUBJECT_USER_JOBS "max-user-jobs"

enum message_type {
    // Answers, with the id of their request.
    MESSAGE_REPLY, // the body is listed below, with its request
    MESSAGE_ERROR, // struct failure
    MESSAGE_WAIT,  // nothing; the broker is still at work on the request

    // Requests to a broker.        What is sent, and what comes back.
    MESSAGE_STATUS,       // nothing, library_status
    MESSAGE_LIST,         // page_request, file_page
    MESSAGE_LOOKUP,       // name_request, lookup
    MESSAGE_SEARCH,       // search_request, search_reply
    MESSAGE_ANALYSE,      // extract_job, extract_result
    MESSAGE_HAS_BLOB,     // blob_request, nothing
    MESSAGE_PUT_BLOB,     // blob_chunk, nothing
    MESSAGE_GET_BLOB,     // blob_request, blob_chunk
    MESSAGE_CHECK_IN,     // job, outcome
    MESSAGE_OUTCOMES,     // ticket_list, outcome_list
    MESSAGE_JOBS,         // page_request, job_page
    MESSAGE_REMOVE,       // name_request, outcome
    MESSAGE_IMPORT,       // file_entry, nothing
    MESSAGE_REINDEX,      // nothing, nothing
    MESSAGE_COLLECT,      // nothing, collection
    MESSAGE_ALIASES,      // nothing, alias_list
    MESSAGE_SET_ALIASES,  // alias_list, nothing
    MESSAGE_FETCH,        // fetch, feed
    MESSAGE_FILTER,       // filter_request, resolved_filter
    MESSAGE_PARKED_JOBS,  // page_request, job_page
    MESSAGE_EDIT,         // amendment_list, outcome_list
    MESSAGE_MOVE,         // the same
    MESSAGE_REMOVE_FILES, // the same
    MESSAGE_UNDELETE,     // the same

    // From a worker, with no answer.
    MESSAGE_HEARTBEAT, // heartbeat
    MESSAGE_SCANNED,   // scan_reply
    MESSAGE_EXTRACTED, // extract_reply

    // To a worker.
    MESSAGE_ASSIGN,  // assignment
    MESSAGE_SCAN,    // scan_request
    MESSAGE_EXTRACT, // extract_job
    MESSAGE_CANCEL,  // nothing

    // More requests to a broker.
    MESSAGE_WHOAMI,       // nothing, caller_status
    MESSAGE_AUDIT,        // audit_request, audit_page
    MESSAGE_IMPORT_AUDIT, // audit_page, nothing
    MESSAGE_BACKUP,       // name_request with the place that it goes to, nothing
    MESSAGE_REFUSAL,      // refusal, nothing
    MESSAGE_MARK,         // amendment_list, outcome_list
    MESSAGE_LIST_PARTS,   // listing_request, listing_reply
    MESSAGE_DUPLICATES,   // duplicates_request, duplicates_reply
    MESSAGE_COPIES,       // copies_request, copies_reply
    MESSAGE_FAMILIES,     // families_request, families_reply

    MESSAGE_TYPE_COUNT,
};

// The name of each type, which is what a header carries; and then NULL.
extern const char *const message_type_names[];

// The first frame of each message.
struct header {
    uint32_t version;
    const char *type;
    uint64_t id;         // chosen by whoever asks, and repeated in the answer
    struct claim *claim; // or NULL
};

// Names a file or a part of the library.
struct name_request {
    const char *name;
    // In a lookup, a file's name stands for all of it, even where it is one part's former name.
    bool whole_file;
};

// Asks for one page of a long list.
struct page_request {
    const char *prefix; // lists only the entries whose keys start so
    const char *from;   // the `next` of the page before; NULL for the first
    bool with_uses;     // in a list of files, parts also get their uses by other files
};

struct file_page {
    struct file_entry *files;
    size_t file_count;
    const char *next; // NULL on the last page
};

struct job_page {
    struct job *jobs;
    size_t job_count;
    const char *next; // NULL on the last page
};

// What a name stands for.
struct lookup {
    const char *file;
    const char *product; // where the name picks one part of several
    bool is_numbered;    // the name ends in the number of a revision
    struct revision revision;
    struct file_metadata metadata;
};

struct filter_request {
    const char *where;
};

// What the broker has found out about a filter that has no mistake.
struct resolved_filter {
    struct filter_context context; // with only the keys and folders that the filter names
    const char **warnings;
    size_t warning_count;
};

extern const struct schema filter_request_schema, resolved_filter_schema;

// Asks for a search. The part to search with is given by its name, or else by its record.
struct search_request {
    const char *name;
    struct digest record;
    struct selection selection;
    struct query query; // without a probe, which the broker makes from the part and the selection
    bool no_cache;
    double timeout; // seconds
};

// One bar of a histogram over the library. It counts the parts whose unmatched share, 1 - score, is
// above that of the bucket before and at most `up_to`.
struct bucket {
    double up_to;
    uint64_t parts;
};

struct search_reply {
    bool complete; // every shard answered
    bool cached;
    double took_ms;
    uint64_t sequence; // of the change log: the state of the library that the hits show
    struct ranking ranking;
    uint64_t outdated; // how many of the searched parts an earlier akin analysed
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
    const char *name;     // that the source has in the library, for the audit log; or NULL
};

struct extract_reply {
    struct failure *failure; // or NULL
    struct extract_result result;
};

// Asks whether a blob is there, or for the chunk of it that starts at an offset.
struct blob_request {
    struct digest blob;
    uint64_t offset;
    const char *name; // of the file that a user downloads it as, for the audit log; or NULL
};

// Asks how some queued jobs have ended, by the tickets that they were given.
struct ticket_list {
    uint64_t *tickets;
    size_t ticket_count;
};

struct outcome_list {
    struct outcome *outcomes; // of those jobs that have ended
    size_t outcome_count;
};

// The result of collecting the garbage among the blobs.
struct collection {
    uint64_t removed;
};

// Asks for the changes to some shards after a position.
struct fetch {
    struct shards shards;
    struct log_position after;
    uint64_t until; // the last sequence wanted, or 0 for no end
    bool can_skip;  // the worker understands `skipped`, and needs no mark for each sequence
};

// The answer to a fetch: the next entries of the change log, with their changes to those shards.
struct feed {
    bool rewound;     // the log does not hold that position
    uint64_t skipped; // how many sequences are passed over before the first mark
    uint64_t *marks;  // of each further sequence that is covered, in order
    size_t mark_count;
    struct change *changes;
    size_t change_count;
    // The indices of the changes whose records could not be read. They stand as removals.
    uint32_t *missing;
    size_t missing_count;
    uint64_t head;    // the sequence that the log has reached
    uint64_t horizon; // before this sequence the log is compacted, and no position can be searched
};

// All that a broker knows of a worker. A worker joins the cluster by sending its first.
struct heartbeat {
    const char *name;
    uint32_t analysis_version, method_version;
    uint32_t threads, extractors;
    const char *kernel;
    bool draining;         // it has been told to stop, and waits for others to take its shards
    bool leaving;          // this is its last heartbeat
    struct shards ready;   // it can scan these
    struct shards damaged; // it holds these, but lacks some of their records
    uint64_t sequence;     // how far it has followed the change log
    uint64_t parts, faces, bytes; // the size of what it holds
    uint64_t *busy; // the ids of this broker's scans and extract jobs that it is working on
    size_t busy_count;
    uint32_t store_format;   // the newest that the worker and all its brokers read; 0 stands for 1
    const char **converters; // the suffixes that it has a converter for
    size_t converter_count;
};

// Tells a worker which shards to hold, and how far the change log has got.
struct assignment {
    struct digest library; // its id
    struct shards shards;
    struct log_position position;
    uint32_t store_format; // the newest that the broker reads; 0 stands for 1
};

// Asks a worker to search some shards, as they were at a position in the change log.
struct scan_request {
    struct bytes query; // a packed struct query
    struct shards shards;
    struct log_position position;
    uint64_t since;   // a sequence: only the parts that came after it are scored; 0 for all
    uint64_t request; // for the logs
    struct bytes catalog_query; // a packed struct catalog_query, which is asked in place of `query`
};

struct scan_reply {
    struct shards shards; // those that were scanned; the rest have to be asked elsewhere
    struct ranking ranking;
    struct failure *failure; // or NULL
    struct bytes answer;     // to a catalog query, in place of the ranking
};

struct worker_status {
    const char *name;
    const char *state; // "ready", "moving" or "draining"
    const char *kernel;
    uint32_t threads, shards;
    uint64_t sequence, parts, faces, bytes;
    uint64_t loaded; // shards that it has taken on since it joined
};

struct shard_status {
    uint32_t total;
    uint32_t available;  // ready on at least one worker
    uint32_t replicated; // ready on at least two
};

struct job_status {
    uint64_t waiting, running, submitted, failed;
    bool reindexing;
};

// What a broker has done since it started.
struct counters {
    uint64_t requests;
    uint64_t busy; // requests that were refused for lack of room
    uint64_t errors;
    uint64_t searches;
    uint64_t cached;     // searches that the cache answered
    uint64_t refreshed;  // searches that scored only the parts that were newer than a cached answer
    uint64_t shared;     // searches that joined an equal one which was running
    uint64_t incomplete; // searches that some shard did not answer
    uint64_t hedged;     // slow scans whose shards were asked of another worker as well
    uint64_t cancelled;  // searches that were abandoned before their answer
    double search_seconds; // the sum over all searches
    uint64_t extractions;
};

// The disk of the blob folder, in bytes.
struct disk_status {
    uint64_t total, free;
    uint64_t reserve; // Uploads are refused once no more than this is free.
};

// What `akin status` shows. A user who is confined to folders gets the figures of those, and none
// that can only be had for the whole library.
struct library_status {
    const char *version;   // of the broker
    struct digest library; // its id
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
    const char **converters; // the suffixes that any worker has a converter for
    size_t converter_count;
    bool read_only;           // the broker may not write to the library's folder
    struct disk_status *disk; // or NULL
};

// Who the broker takes the sender for.
struct caller_status {
    const char *user; // or NULL
    const char *role;
    const char **folders; // none stands for all
    size_t folder_count;
    uint32_t rights; // of enum right
};

struct audit_request {
    const char *user; // NULL for all
    double since;     // in seconds since 1970
    const char *from; // the `next` of the page before; NULL for the first
    uint32_t limit;   // on the events of the page; 0 leaves that to the broker
};

// A request that the HTTP server has refused by itself, for the audit log.
struct refusal {
    const char *user;                         // NULL for the sender itself
    const char *operation, *subject, *detail; // any may be NULL
};

extern const struct schema caller_status_schema;

extern const struct schema header_schema, name_request_schema, page_request_schema,
    file_page_schema, job_page_schema, lookup_schema, search_request_schema, search_reply_schema,
    extract_job_schema, extract_reply_schema, blob_request_schema, ticket_list_schema,
    outcome_list_schema, collection_schema, fetch_schema, feed_schema, heartbeat_schema,
    assignment_schema, scan_request_schema, scan_reply_schema, library_status_schema,
    nothing_schema;

// The schemas of the bodies of a message and of its reply. An empty body has nothing_schema.
struct message_schemas {
    const struct schema *request, *reply;
};

struct message_schemas message_schemas_for(enum message_type type);
