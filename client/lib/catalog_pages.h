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

// Visits the files of one page, and makes the request that of the next. After the last page its
// `from` is NULL.
enum status catalog_visit_page(struct run *run, struct page_request *request,
                               catalog_visitor *visit, void *context, struct error *error);
