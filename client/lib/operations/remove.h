// The step of `remove` that `watch` shares.
#pragma once

#include "client/lib/run.h"

// Removes a file or a part, and lists the parts that went under `removed`. A name that can't be
// removed is noted as a failure of the run.
enum status remove_by_name(struct run *run, const char *name, struct error *error);
