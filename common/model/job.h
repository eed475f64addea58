// A check-in as a library queues it, and how it ended. Each job gets a ticket, which is a number
// that grows in the order in which jobs were queued.
#pragma once

#include "common/model/failure.h"
#include "common/model/folders.h"
#include "common/model/source_files.h"

// A request to analyse a file, and to store it under a name.
struct job {
    const char *name;
    struct source source;
    struct pair *metadata; // changes to the file's metadata; an empty value takes its key away
    size_t metadata_count;
    bool reanalyse;   // only renew the analysis of the latest revision, if it still has this source
    const char *user; // who checks it in, or NULL
    const char *origin;     // where the file lies, as "HOST:/ABSOLUTE/PATH"; NULL for an upload
    struct folders folders; // those of its user, in which copies of its parts are looked for
};

enum outcome_status {
    OUTCOME_QUEUED,     // it has not ended yet
    OUTCOME_ADDED,      // the file is new to the library
    OUTCOME_REVISED,    // the file has a new revision
    OUTCOME_UPDATED,    // the same revision, with other metadata or a new analysis
    OUTCOME_UNCHANGED,  // the library had all of it already
    OUTCOME_SUPERSEDED, // a later check-in or removal of the file came first
    OUTCOME_REFUSED,    // it failed, and is parked
};

// A new part that has the geometry of one that the library had already. Both are names.
struct duplicate {
    const char *part;
    const char *same_as;
};

// How a job ended.
struct outcome {
    uint64_t ticket;
    uint64_t job_mark; // It tells the job from another that got its ticket after a rewind; or 0.
    const char *name;  // of the file
    enum outcome_status status;
    uint32_t revision;  // the number of the file's latest revision, or 0
    const char **parts; // the names of that revision's parts
    size_t part_count;
    const char **warnings; // about the file and its parts
    size_t warning_count;
    struct duplicate *copies;
    size_t copy_count;
    struct failure *failure; // why it was refused, or NULL
    double time;             // when it ended, in seconds since 1970
};

// A job that was given up. It keeps its source, so `reindex` can try it again.
struct parked_job {
    struct job job;
    struct failure failure; // of the last try
    uint32_t tries;
    double time; // when it was given up, in seconds since 1970
};

extern const char *const outcome_status_names[];
extern const struct schema job_schema, outcome_schema, parked_job_schema;
