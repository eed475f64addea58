// The version of what a library stores. Backups carry it too.
#pragma once

#include "common/base/error.h"

#include <stdint.h>

// Raise it, with a migration, when an older program could no longer read a library.
enum { STORE_FORMAT = 1 };

// Refuses a format that is newer than this program.
enum status store_check_format(uint64_t format, struct error *error);
