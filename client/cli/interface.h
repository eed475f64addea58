// libakin's description of itself, which is the result of its operation "help". The command parses
// its flags and prints its help from this, so a new operation or option needs no change here.
//
//     {"operations": [{"name", "arguments", "summary", "examples", "options": [FLAG, ...]}, ...],
//      "settings": [FLAG, ...]}
//
// A FLAG has a "name", a "help", and as its "value" what the help calls that, or null for a switch.
#pragma once

#include <jansson.h>

// The caller owns the JSON.
json_t *interface_load(void);

// Each gives the description of that name, or NULL. An option is looked for in all operations.
const json_t *interface_find_operation(const json_t *interface, const char *name);
const json_t *interface_find_setting(const json_t *interface, const char *name);
const json_t *interface_find_option(const json_t *interface, const char *name);
