// Gathers the first places of a listing from some place on, out of rows that are offered in any
// order. It keeps them in a heap with the last on top, so an offer costs O(log k).
#pragma once

#include "common/model/listing.h"
#include "worker/catalog/column.h"

struct page {
    const struct listing_place *from; // or NULL
    bool descends;
    struct listing_place *places; // Their texts point into the segments.
    size_t count, room;
};

struct page page_new(struct arena *arena, const struct listing_question *question, size_t room);

// Whether a row with this key may still get in, going by the end of the page.
bool page_has_room_for(const struct page *page, const struct sort_key *key);

// Those of a segment's rows that would not lie before the start of the page if they had this key.
struct range page_rows_from_start(const struct page *page, const struct column *names,
                                  const struct sort_key *key);

// Offers a place that does not lie before the start. It gives false if that lies beyond the end.
bool page_offer(struct page *page, struct listing_place place);

// Offers all these rows, with one key for them all.
void page_offer_rows(struct page *page, const struct column *names, struct bitmap rows,
                     struct sort_key key);

// Puts the places in order. None may be offered afterwards.
void page_finish(struct page *page);
