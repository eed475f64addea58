// The `next` of a listing, which says where the page after it starts.
//
// In the order of the names it is simply a name. In any other it also has the part's key, and says
// whether the words were matched with slips, so that all the pages are of one list:
//
//     n:12.5:pumps/cover.step     t:cast%20iron:pumps/cover.step     ~m::pumps/cover.step
#pragma once

#include "common/model/listing.h"

const char *listing_cursor_write(struct arena *arena, const struct listing_place *place,
                                 bool allows_slips);

// Sets the question's `from` and `allows_slips`.
enum status listing_cursor_read(struct arena *arena, const char *cursor,
                                struct listing_question *question, struct error *error);
