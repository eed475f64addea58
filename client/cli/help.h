// The text of --help.
#pragma once

#include "client/cli/interface.h"

// Prints the help of a command. With NULL or an unknown one, it lists the commands and settings.
void print_help(const json_t *interface, const char *command);
