// Finds a page in the listing of a request for duplicates.
//
// The `next` of a page tells the last group and the last pair that were shown, and not how many
// those were. So if some have gone meanwhile, as they do while a user works through them, the next
// page still starts at the right place.
#pragma once

#include "broker/library/request.h"
#include "common/protocol/duplicate_messages.h"

// Fails if the request's `from` is neither such a `next` nor a number.
enum status copy_page_check_start(struct request *request, struct error *error);

// Fills in all of the reply but its coverage. `are_current` is as in named_copies_read.
enum status copy_page_read(struct store_session *session, struct request *request,
                           struct duplicates_reply *reply, bool *are_current, struct error *error);
