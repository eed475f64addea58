// Reads settings from an INI file, which several programs can share. Keys before the first section
// are for all of them:
//
//     log-level = debug
//     [worker]
//     threads = 8
#pragma once

#include "common/settings/settings.h"

// Lists the keys and values that are for this program, in the order of the file. A key may be
// written with underscores, and is listed as the name of its setting. An unknown section is an
// error, and so is an unknown key in any section.
enum status config_file_read(struct arena *arena, const char *path, enum program program,
                             struct pair **pairs, size_t *count, struct error *error);
