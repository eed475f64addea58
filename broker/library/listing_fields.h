// The fields that a listing is sorted and counted by: checking them before the workers are asked,
// and putting the counts as a user sees them afterwards.
#pragma once

#include "broker/library/request.h"
#include "common/model/listing.h"
#include "common/protocol/listing_messages.h"

// Sets the question's `sort`, `descends`, `counted` and `value_limit`.
enum status listing_fields_resolve(struct store_session *session, struct request *request,
                                   const struct listing_request *asked,
                                   struct listing_question *question, struct error *error);

// Describes the merged counts of one of the question's fields.
enum status listing_fields_describe(struct arena *arena, const struct listing_field *counted,
                                    struct field_counts counts, size_t value_limit,
                                    struct counted_field *described, struct error *error);
