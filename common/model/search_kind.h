// The kinds of search. This table is the only list of them: the enum, the names on the wire, the
// command's usage, the broker's probes and the workers' methods are all made from it.
//
// A row with the word `thread` would need two definitions, and akin does not link without them:
//
//     thread_probe     in broker/library/probe.c, to take what it needs from the query's part
//     thread_method    in worker/match/, to index, bound, score and explain
//
// Snapshots keep their columns in the order of the rows, so a new row goes last, and METHOD_VERSION
// is raised with it.
#pragma once

#include <stdbool.h>

// What a kind of search does with the faces that a user picks.
enum picked_faces {
    PICKED_FACES_REFUSED, // it takes only whole parts
    PICKED_FACES_MATCHED, // it matches them face by face
    PICKED_FACES_SAMPLED, // it samples their triangles, and so needs the part's mesh
};

// clang-format off
#define SEARCH_KINDS(ROW)                                                                          \
    /*  constant          word       picked faces          has --every-place */                    \
    ROW(SEARCH_FEATURE,   feature,   PICKED_FACES_MATCHED, true)                                   \
    ROW(SEARCH_SHAPE,     shape,     PICKED_FACES_REFUSED, false)                                  \
    ROW(SEARCH_SUBPART,   subpart,   PICKED_FACES_SAMPLED, false)                                  \
    ROW(SEARCH_MACHINING, machining, PICKED_FACES_REFUSED, false)
// clang-format on

#define SEARCH_KIND_CONSTANT(constant, ...) constant,
enum search_kind { SEARCH_KINDS(SEARCH_KIND_CONSTANT) SEARCH_KIND_COUNT };

// A string constant for a line of usage: the words with bars between them, and then `rest`. Each
// row puts a bar before its word, so the result starts at index 1.
#define SEARCH_KIND_BAR_AND_WORD(constant, word, ...) "|" #word
// NOLINTNEXTLINE(bugprone-macro-parentheses): adjacent strings are joined only without brackets.
#define SEARCH_KIND_USAGE(rest) (&(SEARCH_KINDS(SEARCH_KIND_BAR_AND_WORD) rest)[1])

// The words, by kind. The list ends with NULL.
extern const char *const search_kind_names[];

// What this kind does with the faces that a user picks.
enum picked_faces search_kind_picked_faces(enum search_kind kind);

// Whether this kind takes --every-place.
bool search_kind_lists_places(enum search_kind kind);

// Whether this kind compares descriptors of shapes, and so takes --same-size.
static inline bool search_kind_compares_shapes(enum search_kind kind)
{
    return kind == SEARCH_SHAPE || kind == SEARCH_SUBPART;
}
