// A reindex analyses the library's files again from their sources. It starts by itself when the
// analysis has a new version, for the files that an older one made, and `akin reindex` starts one
// for all files.
//
// It goes through the catalog a page at a time, and queues a job for each file. Its progress is
// written in the same transaction as those jobs, so any broker can carry it on after a crash.
#pragma once

#include "broker/library/request.h"

enum status reindex_is_running(struct store_session *session, struct arena *arena, bool *running,
                               struct error *error);

// Queues the next page of a reindex, if one is running or due and few enough jobs are queued.
enum status reindex_continue(struct store_session *session, struct request *request,
                             uint64_t queued_jobs, struct error *error);
