// A part's graphs and matrices, as files.
#pragma once

#include "common/model/part.h"
#include "common/model/taag.h"

struct bytes dot_of_fdag(struct arena *arena, const struct history *history, struct ids marked);
struct bytes dot_of_umdg(struct arena *arena, const struct part *part);
struct bytes dot_of_taag(struct arena *arena, const struct part *part, const struct taag *taag,
                         bool faces, bool vertices);

// mdaam.c. Ding's six matrices as JSON, each as its diagonal and the entries above it that are not
// 0.
struct bytes mdaam_of(struct arena *arena, const struct part *part);
