// Finds the rows that have some words, and ranks them.
//
// What was typed is cut into *terms*, all of which a part has to have. A word that stands alone is
// a term. Words that touch, as in M8x20, give a term for each two neighbours: m8, 8x and x20. Each
// term costs a part a penalty by how it has that term, and the parts are ranked by:
//
//  1. whether all that was typed is a whole name or value of theirs, such as their part number;
//  2. the sum of their penalties;
//  3. whether it is the start of one, which tells "12-345 nut" from "345-12 nut";
//  4. the length of their own names, since a short name is more nearly what was typed.
//
// A rank depends on the part alone and not on how common a word is. So every worker ranks alike,
// and a user learns nothing of the words in folders that they may not see.
#pragma once

#include "worker/catalog/listing_index.h"
#include "worker/catalog/page.h"

struct word_query;

struct word_query *word_query_new(struct arena *arena, const char *text, bool allows_slips);

// Narrows the segment's selection to the rows that have the words. With a page, it also offers
// them to that, by their rank. The arena is for scratch.
void finding_narrow(struct arena *arena, const struct word_query *query,
                    struct catalog_segment *segment, struct page *page);
