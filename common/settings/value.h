// Turns the text that a user gave for a setting into its value.
#pragma once

#include "common/settings/settings.h"

// Stores the value in the setting's member of `settings`. A string is not copied. An error names
// the setting and says what it takes.
enum status setting_parse(const struct setting *setting, const char *text,
                          struct settings *settings, struct error *error);
