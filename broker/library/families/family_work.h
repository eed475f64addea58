// The state of a request for families. families.c gets the tree and its tallies, and family_page.c
// makes the reply from them.
#pragma once

#include "broker/library/catalog_rounds.h"
#include "broker/library/families/drawn_tree.h"

struct family_work {
    struct catalog_rounds rounds;
    uint64_t searched;
    struct drawn_tree tree;

    // For each family of a sampled tree, with all the parts in the scope.
    const struct family_tally *tallies;
    struct cache_file tally_file;

    struct family_question question; // the last that was asked
    handler *after_answer;
    struct family_answer answer; // all the workers' to that, as one
};

// Asks the workers, and runs the handler once the work has their answer.
void family_work_ask(const struct library *library, struct request *request,
                     struct family_question question, handler *after_answer);

// family_page.c. Fills in the reply, for which it may ask the workers once more.
handler give_family_page;
