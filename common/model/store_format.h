// The version of what a library stores. Backups carry it too.
#pragma once

#include "common/base/error.h"

#include <stdint.h>

// Raise it, with a migration, when an older program could no longer read a library.
//
//     1   The first.
//     2   The change log may have gaps. A library of format 1 is one of format 2 as it stands, so
//         the migration only raises the number; see broker/library/housekeeping.c.
enum { STORE_FORMAT = 2 };

// Refuses a format that is newer than this program.
enum status store_check_format(uint64_t format, struct error *error);
