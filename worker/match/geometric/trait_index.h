// An inverted index from the traits of faces to the parts that have them. It bounds the scores of
// all parts of a segment without reading any of them.
//
// The faces of all the parts are sorted into a tree of boxes, as in a k-d tree: first by class, and
// then by radius, form and extents. A box knows the range of each trait within it, and a leaf lists
// the parts that its few faces belong to.
//
//     class       [ holes ..................... ]  [ planes ......... ]
//     branch      [ Ø1 to Ø3.2 ] [ Ø3.2 to Ø8   ]   ...
//     leaf        [ Ø3.2, 4 to 6 deep: parts 7, 19, 19, 240, ... ]
//
// A picked face weighs no more on any face in a box than on the box's nearest point. So one
// comparison with a leaf bounds that face's weight in all the leaf's parts, and a part's bound
// follows from the best leaves that list it. To reach a high score every picked face needs a high
// weight, and branches that are too far from all of them are never opened.
#pragma once

#include "worker/match/geometric/pick.h"
#include "worker/match/method.h"

// Appends the index of these parts, which it knows by their places in the list. It takes
// O(n log n) time for n different traits in all.
void trait_index_build(const struct trait_list *parts, size_t count, struct buffer *index);

// Lists the parts that could score `least` or more, and gives their number. `found` has room for
// all parts.
size_t trait_index_look_up(struct bytes index, const struct pick *pick, double least,
                           struct found_part *found);
