// The folder that `backup` writes and `restore` reads. It is a folder of blobs, as a library has,
// and a manifest for each *state*, which is the library as one backup found it:
//
//     manifest --> a blob for each file's entry in the catalog --> its sources, records and meshes
//              --> the jobs that were queued --------------------> their sources
//              --> blobs with the events of the audit log
//
//     DIR/states/20300131T143000.250Z    the manifest of each state, named by its time in UTC
//     DIR/manifest                       that of the newest once more
//
// Blobs are named by their content, so a later backup into the same folder adds only what is new.
// The manifests are written last, so a backup that is cut off leaves those before it whole.
//
// akin 0.1 wrote only DIR/manifest, with no library and no time. It counts as a state of the time
// at which the file was last changed.
#pragma once

#include "common/blobs/blobs.h"
#include "common/model/catalog.h"
#include "common/protocol/link.h"

// What a manifest holds.
struct backup {
    uint32_t format;       // the STORE_FORMAT of the program that wrote it
    struct digest library; // the id of the library that was saved, or none
    double time;           // when the backup began, in seconds since 1970
    struct digest *files;  // each a packed struct file_entry
    size_t file_count;
    struct job *jobs; // acknowledged, but not yet in the catalog
    size_t job_count;
    struct alias_list aliases;
    struct digest *audit_pages; // each a packed struct audit_page
    size_t audit_page_count;
};

// A backup's folder, and the library that it is copied from or to.
struct backup_folder {
    struct blobs blobs;
    struct link *library;
};

struct backup_state {
    double time; // seconds since 1970, in whole milliseconds
    const char *manifest_path;
};

struct backup_states {
    struct backup_state *items; // oldest first
    size_t count;
};

// Makes the folder ready for writing, and keeps other backups out of it until the caller closes
// the descriptor in `lock`.
enum status backup_folder_lock(struct arena *arena, const struct backup_folder *folder, int *lock,
                               struct error *error);

// These two are blob_visitors over a struct backup_folder.

// Copies a blob from the library, unless the folder has a sound copy.
enum status backup_save_blob(void *context, struct digest blob, struct error *error);
// Copies a blob to the library.
enum status backup_restore_blob(void *context, struct digest blob, struct error *error);

// A folder that holds no backup has no states.
enum status backup_list_states(struct arena *arena, const struct backup_folder *folder,
                               struct backup_states *states, struct error *error);

// Adds a state after those that the folder has, which `states` lists. Where the manifest's time is
// not later than theirs, as after the clock was set back, it is moved on so that it is.
enum status backup_add_state(struct arena *arena, const struct backup_folder *folder,
                             const struct backup_states *states, struct backup *manifest,
                             struct error *error);

// It refuses a format that is newer than this program.
enum status backup_read_manifest(struct arena *arena, const struct backup_state *state,
                                 struct backup *manifest, struct error *error);

// Reads one of a manifest's files.
enum status backup_read_entry(struct arena *arena, const struct backup_folder *folder,
                              struct digest blob, struct file_entry *entry, struct error *error);
