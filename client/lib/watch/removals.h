// Removes the files that have gone from the watched folder, unless they are so many that something
// is more likely amiss. The library keeps them for `undelete`.
#pragma once

#include "client/lib/watch/survey.h"

// What has to be remembered from one round to the next. Zeroed, it is ready.
struct removal_guard {
    uint32_t confirmed; // how many files the user has allowed the first removal to take

    size_t recent_count;    // of the files that have been removed since the last pause
    double last_removal_at; // on the steady clock
    size_t held_count;      // of the files that are gone but were not removed, as last reported
};

// Removes the survey's absent files that have not moved, or notes in the run's `errors` why not.
enum status removals_make(struct run *run, const struct watched_folder *folder,
                          const struct listing *listing, const struct survey *survey,
                          struct removal_guard *guard, struct error *error);

// Takes the refused files that have gone from the folder off the library's list of failures.
enum status removals_clear_failures(struct run *run, const struct watched_folder *folder,
                                    const struct listing *listing, struct error *error);
