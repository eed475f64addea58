// Workers know parts by their names. This reads the rest of what a listing shows of them from the
// catalog, which costs one read for each file.
#pragma once

#include "broker/library/request.h"
#include "common/protocol/listing_messages.h"

struct page_entries {
    // One for each name, in the same order. That of a part which has gone is zeroed.
    struct named_part *parts;
    uint32_t *places_in_file;         // for each, how many parts come before it in its file
    const struct part_entry **stored; // for each, with the descriptors and bodies that it lacks

    // False if any of these parts has changed since the position, so that the workers' answer and
    // the entries may not show the same library.
    bool are_current;
};

// A page is made this many times if its parts keep changing meanwhile, and then has this error.
enum { MOST_ATTEMPTS = 4 };
extern const struct failure page_entries_failure;

enum status page_entries_read(struct store_session *session, struct request *request,
                              struct log_position position, const char *const *names, size_t count,
                              struct page_entries *entries, struct error *error);
