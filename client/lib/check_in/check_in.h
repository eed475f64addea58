// Checks files on this machine into the library, for `add` and `watch`.
#pragma once

#include "client/lib/check_in/local_files.h"

// Sends the CAD files among these, and unless the run has --no-wait, returns once each is
// searchable or refused. It fills the run's `files`, `skipped`, `warnings` and `errors`.
enum status check_in_local_files(struct run *run, const struct local_files *found,
                                 struct error *error);
