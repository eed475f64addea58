// `akin search KIND --batch FILE` runs many searches on one connection. Each line of the file is a
// query, with the part and any options of its own:
//
//     {"part": "lib/plate.step", "faces": [7, 8], "top": 3}
//
// Each query gets one line of JSON, in the same order. That is an error where the query failed.
#pragma once

#include <akin.h>

// The path "-" is standard input. `options` apply to every query, and end with NULL.
enum akin_status batch_search(struct akin *akin, const char *path, const char *kind,
                              const char *const *options);
