// Warnings and errors. They go to standard error, with or without --json.
#pragma once

#include <akin.h>
#include <jansson.h>
#include <stdbool.h>

// Prints those of a result.
void print_problems(const json_t *result);

// Prints a failure of the command itself as libakin would give one, and returns the exit status for
// it. `code` is a code of libakin's errors, such as "usage". With `as_json` the failure also goes
// to standard output, in place of a result.
enum akin_status print_failure(const char *code, const char *message, bool as_json);
