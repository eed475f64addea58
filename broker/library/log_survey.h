// Finds the entries of the change log that a worker does not need on its way to some sequence.
//
// An entry is needed if it has the last word on a part. Where that word is a removal, it is needed
// only while an earlier entry in the log names the part.
#pragma once

#include "broker/store/store.h"

struct log_survey {
    uint64_t entry_count; // up to and with that sequence
    uint64_t *needless;   // their sequences, in order; the last entry is never among them
    size_t needless_count;
    uint64_t last_needless_removal; // of those that have the last word on a part; or 0
};

// It takes O(n log n) time for n changes to parts, and holds all of their names meanwhile.
enum status log_survey_make(struct store *store, struct arena *arena, uint64_t last_sequence,
                            struct log_survey *survey, struct error *error);
