// Compares what the library has under the watched folder's name with what the folder has.
//
// Only a file that was checked in from this very folder is the watch's own to move or remove. Two
// folders may well have one name, as a/released and b/released do, and files also come by upload.
#pragma once

#include "client/lib/watch/listing.h"

// Where the watch looks, and what it calls the files there.
struct watched_folder {
    const char *path;
    const char *prefix; // of the names in the library
    const char *origin; // as origin_of_folder gives it
};

// What the library has under a name.
enum name_history { HISTORY_NONE, HISTORY_PRESENT, HISTORY_KEPT };

// One of the watch's own files that the folder lacks. If it is kept, it was removed only lately.
struct absent_file {
    const char *name;
    bool is_kept;
    bool is_gone;          // the listing before lacked it too
    struct digest content; // of its latest revision's main file
    uint64_t size;
    const char *former_name; // from which the watch has lately followed it, or NULL
    bool has_moved;          // for the caller to set
};

struct survey {
    struct absent_file *absent; // sorted by name
    size_t absent_count;
    enum name_history *histories; // for each of the listing's files
    size_t own_count;             // of the watch's own files in the library, absent or not

    // The files that the folder lacks, but that came from elsewhere and so stay.
    size_t foreign_count;
    const char *first_foreign;
};

enum status survey_make(struct run *run, const struct watched_folder *folder,
                        const struct listing *previous, const struct listing *listing,
                        struct survey *survey, struct error *error);

// Tells whether some file is absent for the first time, so that the next round has to decide on it.
bool survey_has_undecided_files(const struct survey *survey);

// The origin that a file of this name has if it comes from the folder.
const char *watched_origin(struct arena *arena, const struct watched_folder *folder,
                           const char *name);
