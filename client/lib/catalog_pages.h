// Goes through the files of the library's catalog, which the broker gives out a page at a time.
// Only one page is in memory at once.
#pragma once

#include "client/lib/run.h"

// Called for each file in turn, also for one that was removed and so has no revision. The entry
// lasts only for the call.
typedef enum status catalog_visitor(struct run *run, const struct file_entry *file, void *context,
                                    struct error *error);

// Visits all the files whose names start with the prefix, which may be NULL.
enum status catalog_visit_files(struct run *run, const char *prefix, catalog_visitor *visit,
                                void *context, struct error *error);

// Visits all the files, and misses none that is moved meanwhile to a name that has been passed.
// Such a name may be visited twice, and the second visit is the one that counts.
enum status catalog_visit_all(struct run *run, catalog_visitor *visit, void *context,
                              struct error *error);

// Visits the files of one page, and makes the request that of the next. After the last page its
// `from` is NULL.
enum status catalog_visit_page(struct run *run, struct page_request *request,
                               catalog_visitor *visit, void *context, struct error *error);

// Reads the entry of one file into the run's arena. It is zero if the library never had the name.
enum status catalog_read_file(struct run *run, const char *name, struct file_entry *file,
                              struct error *error);

// The job lasts only for the call.
typedef void job_visitor(struct run *run, const struct job *job, void *context);

// Visits the queued jobs, for MESSAGE_JOBS, or the parked ones, for MESSAGE_PARKED_JOBS. Only the
// latter heeds the prefix.
enum status catalog_visit_jobs(struct run *run, enum message_type type, const char *prefix,
                               job_visitor *visit, void *context, struct error *error);
