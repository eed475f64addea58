// The door to OCCT. No exception and no OCCT type comes through it.
#pragma once

#include "common/model/extraction.h"
#include "common/model/part.h"
#include "common/source/source.h"

// Each distinct part of the file, once. Their product names are unique.
enum status occt_read(struct arena *arena, const char *path, enum source_format format,
                      const struct extract_request *request, struct part **parts, size_t *count,
                      struct error *error);
