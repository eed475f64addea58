// The folder that `backup` writes and `restore` reads. It is a folder of blobs, as a library has,
// and one manifest:
//
//     manifest --> a blob for each file's entry in the catalog --> its sources, records and meshes
//              --> the jobs that were queued --------------------> their sources
//
// Blobs are named by their content, so a later backup into the same folder adds only what is new.
// The manifest is replaced last, so a backup that is cut off leaves the one before it whole.
#pragma once

#include "common/blobs/blobs.h"
#include "common/protocol/link.h"

// What the manifest holds.
struct backup {
    uint32_t format;      // the STORE_FORMAT of the program that wrote it
    struct digest *files; // each a packed struct file_entry
    size_t file_count;
    struct job *jobs; // acknowledged, but not yet in the catalog
    size_t job_count;
    struct alias_list aliases;
};

// A backup's folder, and the library that it is copied from or to.
struct backup_folder {
    struct blobs blobs;
    struct link *library;
};

// Makes the folder ready for writing, if it is not.
enum status backup_folder_make(struct arena *arena, const struct backup_folder *folder,
                               struct error *error);

// These two are blob_visitors over a struct backup_folder.

// Copies a blob from the library, unless the folder has a sound copy.
enum status backup_save_blob(void *context, struct digest blob, struct error *error);
// Copies a blob to the library.
enum status backup_restore_blob(void *context, struct digest blob, struct error *error);

enum status backup_write_manifest(struct arena *arena, const struct backup_folder *folder,
                                  const struct backup *manifest, struct error *error);

// It refuses a format that is newer than this program.
enum status backup_read_manifest(struct arena *arena, const struct backup_folder *folder,
                                 struct backup *manifest, struct error *error);
