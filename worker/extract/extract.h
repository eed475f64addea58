// One request, from a file to its parts' records.
#pragma once

#include "common/model/extraction.h"

enum status extract(struct arena *arena, const struct extract_request *request,
                    struct extraction *extraction, struct error *error);
