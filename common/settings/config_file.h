// Reads settings from an INI file, which several programs can share. Keys before the first section
// are for all of them, and a converter is for those that read CAD files:
//
//     log-level = debug
//     [worker]
//     threads = 8
//     [converter.sldprt]
//     command = /opt/translator/bin/to-step {input} {output}
#pragma once

#include "common/settings/settings.h"

// What a file has for one program.
struct config_file {
    struct pair *pairs; // the names of settings with their text, in the order of the file
    size_t pair_count;
    struct converter *converters;
    size_t converter_count;
    const char **warnings; // about lines that have no effect
    size_t warning_count;
};

// Keys and sections may be written in any case, and keys with underscores. An unknown section is an
// error, and so is an unknown key in any section. `path` names the file in messages.
enum status config_file_parse(struct arena *arena, const char *path, struct bytes content,
                              enum program program, struct config_file *file, struct error *error);
