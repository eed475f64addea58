// Works out which of the files that the watched folder lacks have only been moved or renamed.
#pragma once

#include "client/lib/amendments.h"
#include "client/lib/watch/survey.h"

// Gives the moves, and marks the survey's absent files that they are of. They have to be made
// before the due files are checked in, which would otherwise begin histories of their own.
struct amendments moves_find(struct arena *arena, const struct watched_folder *folder,
                             const struct listing *listing, struct survey *survey);
