// Answers a listing, which common/model/listing.h describes, from the indexes of the segments.
#pragma once

#include "worker/catalog/listing_index.h"

// As in struct catalog_method.
enum status listing_answer(const struct catalog_scan *scan, struct arena *arena,
                           struct bytes *answer, struct error *error);
