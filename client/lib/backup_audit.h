// Saves the audit log with a backup, and restores it. Both take an admin.
#pragma once

#include "client/lib/backup_folder.h"
#include "client/lib/run.h"

// Asks who the caller is. To a broker of the first release that is a writer with all folders.
enum status backup_ask_caller(struct run *run, struct caller_status *caller, struct error *error);

// Adds the log to the folder's blobs and to the manifest.
enum status backup_save_audit(struct run *run, const struct backup_folder *folder,
                              struct backup *manifest, struct error *error);

// Adds the manifest's events to the library's log, where that lacks them.
enum status backup_restore_audit(struct run *run, const struct backup_folder *folder,
                                 const struct backup *manifest, struct error *error);
