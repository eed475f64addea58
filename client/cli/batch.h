// `search --batch`: one query a line, and one reply a line in the same order.
#pragma once

#include <akin.h>

enum akin_status batch_search(struct akin *akin, const char *path, const char *kind,
                              const char *const *options);

// Prints a failure of the command itself, as libakin words its own, and gives the exit status.
enum akin_status print_failure(const char *code, const char *message, int as_json);
