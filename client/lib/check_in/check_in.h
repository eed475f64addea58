// Checks files on this machine into the library, for `add` and `watch`.
#pragma once

#include "client/lib/check_in/local_files.h"
#include "client/lib/check_in/metadata.h"

// Sends the CAD files among these with their metadata, and unless the run has --no-wait, returns
// once each is searchable or refused. It fills the run's `files`, `skipped`, `warnings` and
// `errors`.
enum status check_in_found_files(struct run *run, const struct found_files *found,
                                 struct given_metadata *metadata, struct error *error);
