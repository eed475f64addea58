// Sorts the words of the command line into the three lists that libakin takes:
//
//     akin --library parts search shape pin.step --top 5 --json
//
//     settings    "library=parts"
//     arguments   "search", "shape", "pin.step"
//     options     "top=5"
//
// Flags may come anywhere, as `--name value` or `--name=value`, and after `--` no word is a flag.
// Since a flag may come before the command, any operation's option is accepted here. libakin checks
// that the command has it.
#pragma once

#include "client/cli/interface.h"
#include "common/base/text.h"

struct word_list {
    const char **items; // ends with NULL
    size_t count;
};

struct command_line {
    struct word_list settings;
    struct word_list arguments; // the command is the first
    struct word_list options;

    // The flags of the command itself, which libakin never sees.
    const char *batch; // or NULL
    bool json, help, version;

    // What is wrong with the line, or NULL. The other words are sorted all the same.
    const char *problem;
};

struct command_line command_line_parse(struct arena *arena, const json_t *interface, int argc,
                                       char **argv);
