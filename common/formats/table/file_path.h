// The names of files as tables write them, and as a library has them, in a form that compares.
#pragma once

#include "common/base/text.h"

// `C:\Vault\Pumps\Cover.prt.3` is absolute, and has the path "c:/vault/pumps/cover.prt.3".
struct file_path {
    const char *path; // folded, with single forward slashes, and none at the start
    bool is_absolute;
};

struct file_path file_path_of(struct arena *arena, const char *written);

// Whether the text ends in the suffix of a CAD model, in any case, such as .step or .SLDPRT. A
// drawing is no model.
bool names_a_model(const char *text);

// The path without a model's suffix and any version after it, or NULL if it has no such suffix.
// "M6x1.5" and "100.200.01" have none.
const char *without_model_suffix(struct arena *arena, const char *path);
