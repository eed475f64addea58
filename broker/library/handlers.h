// The first handler of each message that needs the library, and of each background task. request.h
// says how a handler works, and messages.h what the body and the reply of each message are.
//
// The loop has checked the caller's role by then. Each handler has to keep to the caller's folders.
#pragma once

#include "broker/library/request.h"

// Requests that look things up.
handler handle_status;      // status.c: completes the status that the loop has begun.
handler handle_list;        // listing.c: gives a page of the catalog.
handler handle_jobs;        // listing.c: gives a page of the queued jobs.
handler handle_parked_jobs; // listing.c: gives a page of the parked jobs.
handler handle_lookup;      // names.c: tells what a name stands for.
handler handle_filter;      // filters.c: checks a filter, and tells what is needed to apply it.
handler handle_outcomes;    // outcomes.c: tells how jobs ended.
handler handle_aliases;     // aliases.c: gives all aliases.
handler handle_fetch;       // feed.c: gives a worker the changes to its shards.

// Requests that need the workers.
handler handle_search;     // search.c
handler handle_list_parts; // list_parts.c: gives a page of `list` or `find`.
handler handle_analyse;    // analyse.c: extracts a file without adding it to the library.
handler handle_duplicates; // duplicates/duplicates.c
handler handle_copies;     // duplicates/copies_of.c
handler handle_families;   // families/families.c

// Requests that move blobs, in blob_requests.c.
handler handle_has_blob, handle_put_blob, handle_get_blob;

// Requests that change the library.
handler handle_check_in;     // check_in.c: queues a job that will add or revise a file.
handler handle_remove;       // remove.c: removes a file, or one of its parts.
handler handle_remove_files; // remove.c: does so for a list, and may keep them.
handler handle_undelete;     // undelete.c: brings back files that were kept.
handler handle_edit;         // edit.c: changes metadata.
handler handle_mark;         // edit.c: marks parts as preferred, or as no duplicates.
handler handle_move;         // move.c: gives files other names.
handler handle_import;       // import.c: writes a whole entry, as from a backup.
handler handle_set_aliases;  // aliases.c
handler handle_reindex;      // reindex.c: has every file analysed again.
handler handle_collect;      // garbage.c: removes what nothing refers to any more.

// Requests about users and the audit log, in audit_requests.c.
handler handle_whoami, handle_audit, handle_import_audit, handle_backup, handle_refusal;

// Background tasks, which have no reply.

// Claims a check-in job and sees it through. The request's ticket stays 0 if no job waits.
handler run_check_in_job;

// Renews the claims in the request's body, which is a ticket_list, and keeps a reindex going.
handler run_maintenance;

// Keeps the store from growing, and watches its settings. The body is the broker's risk_watch.
handler run_housekeeping;

// Collects garbage, unless some broker has done that within the blobs' grace period.
handler run_collection_if_due;
