// Decides whether a library may add to a backup folder, which holds the states of one library only.
//
// A manifest names its library by its id. That is not enough in two cases: a library that was
// restored after a loss has a new id, and the oldest manifests have none. A library is then known
// by its revisions, since no other has checked in the same content at the same microsecond.
#pragma once

#include "client/lib/backup_folder.h"
#include "client/lib/run.h"

// Fails with STATUS_CONFLICT where the states are of another library than the run's, whose id is
// given. It warns where that library takes over from the one that it was restored from.
enum status backup_check_owner(struct run *run, const struct backup_folder *folder,
                               const struct backup_states *states, struct digest library,
                               struct error *error);
