// Brings the library up to date with a folder, one round at a time. A round does this, in order:
//
//     listing.h    lists the folder
//     survey.h     compares it with the library, if names have come or gone
//     moves.h      follows the files that were moved
//     removals.h   removes those that are gone
//     check_in.h   checks in those that are new or changed
//     edits.h      gives all files their rows of the metadata table, if that has changed
//
// What each step has done goes to the run's listener as an event.
#pragma once

#include "client/lib/watch/removals.h"

// The table of --metadata. Like a file, it is read only once two looks show it unchanged.
struct watched_table {
    uint64_t stamp; // at the last look
    bool is_stable;
    bool is_applied; // all files have got their rows of it as it is now
    bool is_refused; // it can't be read as it is now, and that has been reported
};

// Zeroed but for the first three, it is ready.
struct watcher {
    const char *folder;
    double interval; // seconds between rounds
    struct removal_guard guard;

    struct listing previous;
    struct watched_table table;
    bool survey_is_due;
    bool has_counted_excluded;
    size_t foreign_count;    // as last reported
    uint64_t listing_errors; // a hash of those that were last reported
    uint64_t round_error;    // the same of the trouble that cut the last round short, or 0
};

// Does one round. Trouble that may pass is reported and does not fail it: the next round then does
// all that this one has left.
enum status watcher_do_round(struct run *run, struct watcher *watcher, struct error *error);

void watcher_clear(struct watcher *watcher);
