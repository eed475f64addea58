// Runs a converter (common/model/converter.h) as a child of the extractor. The worker measures and
// kills the extractor together with its children, so the limits on time and memory cover both.
#pragma once

#include "common/model/extraction.h"

// Replaces the request's file, which is the worker's temporary copy, with the STEP file that the
// converter makes of it. The name stays, so that the file's sidecars are found as ever.
enum status convert_in_place(struct arena *arena, const struct extract_request *request,
                             struct error *error);
