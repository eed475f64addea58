// Puts the words of a part into the columns that `find` searches. For ISO4032_HexNut-M6.step:
//
//     words          iso  hex  nut  hexnut  m      of letters only; slips are forgiven in these
//     codes          4032  6                       numbers
//                    iso4032  4032hex  nutm  m6    each two neighbours, whatever is between them
//     identifiers    iso4032hexnutm6               a whole name or value, without its punctuation
//
// The pairs are what tells an M8 screw from an M3x8, and what finds "ISO 4032" by iso4032. The
// file's suffix is a code with its dot, so that not every part is found by `st`.
#pragma once

#include "common/unicode/words.h"
#include "worker/catalog/catalog_kind.h"
#include "worker/catalog/column_builder.h"

// With only its builder set, it is ready.
struct word_indexer {
    struct index_builder *builder;
    struct text_map terms_by_text; // Folders and values recur, and each is cut into words once.
};

// The titles are the names that the part's file has for it and for its bodies.
void word_index_add_part(struct word_indexer *indexer, const struct catalog_part *part,
                         const char *const *titles, size_t title_count, size_t row);

// The code of two neighbouring words, and that of a suffix.
const char *code_of_pair(struct arena *arena, const struct word *first, const struct word *second);
const char *code_of_suffix(struct arena *arena, const char *suffix);
