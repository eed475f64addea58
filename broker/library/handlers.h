// One handler for each request that needs the library, and for each of the broker's own tasks.
#pragma once

#include "broker/library/store_session.h"
#include "common/filter/filter.h"

// browse.c
handler handle_status, handle_list, handle_lookup, handle_outcomes, handle_jobs;

// What a name stands for. A name that exists as written wins over reading its # or @.
enum status resolve_name(struct store_session *session, struct arena *arena, const char *name,
                         struct lookup *lookup, struct error *error);
const char *ticket_key(struct arena *arena, uint64_t ticket);

// blob_requests.c
handler handle_has_blob, handle_put_blob, handle_get_blob;

// search.c
handler handle_search;

// vocabulary.c
handler handle_aliases, handle_set_aliases;
enum status read_keys(struct store_session *session, struct arena *arena, struct known_keys *keys,
                      struct error *error);

// copies.c
// Adds the cells that enter the entry's parts in the index, or take them out.
void copies_write(struct arena *arena, const struct file_entry *entry, bool present,
                  struct cell **cells, size_t *count);
// Notes each of the entry's parts that another file has too.
enum status copies_find(struct store_session *session, struct arena *arena,
                        const struct file_entry *entry, struct outcome *outcome,
                        struct error *error);

// feed.c
handler handle_fetch;

// analysis.c
handler handle_analyse;

// Gives the extracted of an order that was carried out before, if all their blobs are sound.
bool recall_extract_result(struct store_session *session, struct arena *arena,
                           const struct extract_job *order, struct extract_result *extracted);
void remember_extract_result(struct store_session *session, const struct extract_job *order,
                             const struct extract_result *extracted);
struct digest extract_job_key(const struct extract_job *order);

// check_in.c. `run_job` claims one and sees it through; the request's ticket stays 0 if none waits.
handler handle_check_in, run_job;

// catalog_edit.c
handler handle_remove, handle_import;

// An entry as it is stored, and as it is to be.
struct edit {
    struct cell stored;
    struct file_entry before, after;
    bool announce; // write to the log even if the parts look the same, to mend workers' copies
    struct cell also[2];
    size_t also_count;
    uint64_t finished;
};

enum status edit_begin(struct store_session *session, struct arena *arena, const char *name,
                       struct edit *edit, struct error *error);

// One transaction replaces the entry and appends to the log. STATUS_CONFLICT asks for a new start.
enum status edit_commit(struct store_session *session, struct request *request, struct edit *edit,
                        struct error *error);

// The parts that are searched under the entry's name, sorted.
size_t entry_parts(struct arena *arena, const struct file_entry *entry, struct logged_part **parts);

// upkeep.c. `run_upkeep` renews the claims in its body, a ticket_list, and feeds a reindex.
handler handle_reindex, handle_collect, run_upkeep;

enum status is_reindexing(struct store_session *session, struct arena *arena, bool *reindexing,
                          struct error *error);
