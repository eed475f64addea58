// A converter is an administrator's command that makes a STEP file of a file in a native format.
//
// Only a worker's own settings give the command. No message holds it, so a client can choose no
// more than the suffix of its file, and brokers and clients learn only which suffixes there are.
#pragma once

#include "common/base/text.h"

// The command's words have these where the paths of the two files go.
#define CONVERTER_INPUT "{input}"
#define CONVERTER_OUTPUT "{output}"

struct converter {
    const char *suffix; // in lower case, without its dot
    const char **words; // the program and its arguments
    size_t word_count;
};

// Checks what an administrator has written.
enum status converter_check(const struct converter *converter, struct error *error);

// Whether the path ends in a dot and that suffix, in any case.
bool converter_takes(const char *suffix, const char *path);

// The same, for any of several suffixes.
bool converters_take(const char *const *suffixes, size_t count, const char *path);

// The converter with the longest suffix that the path has, or NULL.
const struct converter *converter_for(const struct converter *converters, size_t count,
                                      const char *path);
