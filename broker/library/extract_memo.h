// Remembers the result of each extract job, so that the same input is not analysed twice. A file
// that was the query of a search is then checked in at once, and so is a copy under another name.
//
// The results are memos in the blob folder, and may vanish like any memo.
#pragma once

#include "broker/library/store_session.h"
#include "common/protocol/messages.h"

// Gives the key of a job's memo. It is a hash of all that decides the result: the source, the task
// and the version of the analysis.
struct digest extract_memo_key(const struct extract_job *job);

// Looks for the result of an equal job. It gives false unless that is within the job's limits and
// all its blobs are sound. Their grace period starts afresh.
bool extract_memo_get(const struct library *library, struct arena *arena,
                      const struct extract_job *job, struct extract_result *result);

void extract_memo_put(const struct library *library, const struct extract_job *job,
                      const struct extract_result *result);
