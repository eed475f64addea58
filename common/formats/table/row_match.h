// Finds the row of a table that is meant for each file of a library. A row may have other leading
// folders than the file, another suffix or none, and another case:
//
//     pumps/cover.step    is named by    cover.step,  COVER,  cover.SLDPRT,
//                                        C:\Vault\pumps\cover.step
//                         and not by     valves/cover.step
//
// Whether a row could mean two files shows only once all are known. So first offer all the names,
// and then ask for their rows. Each call takes the same time however long the table is.
#pragma once

#include "common/formats/table/table.h"

struct row_match;

// Indexes the rows, which have to last. It fails if two rows name one file with different values.
enum status row_match_new(struct arena *arena, const struct table *table, struct row_match **match,
                          struct error *error);

// Makes a file known. It does no harm to offer one twice.
void row_match_offer(struct row_match *match, const char *name);

// The row for a file, or NULL if it has none or there is doubt. It offers the name if need be.
const struct table_row *row_match_find(struct row_match *match, const char *name);

// Sentences about the rows that went to no file, or not to exactly one. Gives their number.
size_t row_match_warnings(const struct row_match *match, const char ***warnings);
