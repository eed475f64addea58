// The operation "help", which describes libakin as data. The `akin` command learns its commands and
// flags from it, and so has no list of its own.
#pragma once

#include "client/lib/run.h"

// Fills the result with the lists `operations` and `settings`.
void help_describe_all(struct run *run);
