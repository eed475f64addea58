// The watched folder at one moment, with what `watch` has to remember of each file.
//
// A file is *stable* once two listings in a row show it unchanged. Until then it may still be being
// written. A stable file is *due* until it has been checked in, or refused for a fault of its own.
#pragma once

#include "client/lib/check_in/local_files.h"

struct file_state {
    bool is_stable;
    bool is_settled;         // it has been dealt with as it is now
    bool is_known;           // it has been dealt with before, perhaps with another content
    uint64_t identity;       // which outlasts a rename; 0 where the file system gives none
    const char *former_name; // under which it was last dealt with, if it was seen to be renamed
    double retry_delay;      // seconds; 0 unless its check-in has met trouble that may pass
    double retry_at;         // on the steady clock
};

struct listing {
    struct arena arena;  // for all that one round allocates, so that memory does not grow with time
    bool is_of_a_folder; // false before the first look, and while the folder is missing
    struct found_files found;  // each list sorted by name
    struct file_state *states; // one for each of found.files
};

// Lists the folder, and carries over the states of the files. The run has the listing's arena.
enum status listing_take(struct run *run, const char *folder, const struct listing *previous,
                         struct listing *listing, struct error *error);

// The state of the file with this name, or NULL if it is not listed.
struct file_state *listing_state(const struct listing *listing, const char *name);

// Tells whether the folder may have a file of this name: it is listed, or lies in something that
// was passed over or could not be read. A missing folder may have anything.
bool listing_may_hold(const struct listing *listing, const char *name);

// Tells whether something that the previous listing had is no longer there.
bool listing_has_lost_any(const struct listing *previous, const struct listing *listing);

// The files that are due, and need not wait for a retry.
struct local_files listing_due_files(struct arena *arena, const struct listing *listing);

// Notes that the file has been dealt with.
void file_state_settle(struct file_state *state);

// Notes that the file has to be tried again: first after one interval, then after ever longer.
void file_state_retry_later(struct file_state *state, double interval);
