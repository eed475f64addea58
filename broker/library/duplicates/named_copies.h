// Reads what a reply shows of the parts and bodies that have been found.
#pragma once

#include "broker/library/duplicates/copy_work.h"
#include "broker/library/page_entries.h"

// Fills in copies that have only the name of their part, and their body. It tells whether all are
// still as they were in the state that the work is about. One that has gone is left without a name.
enum status named_copies_read(struct store_session *session, struct request *request,
                              struct named_copy *copies, size_t count, bool *are_current,
                              struct error *error);

// The `scale` of a pair, from its parts' areas, or 0 where it has none.
double scale_of_pair(enum part_relation relation, double first_area, double second_area);

struct reply_coverage named_copies_coverage(struct request *request, bool are_current,
                                            size_t unverified_count);
