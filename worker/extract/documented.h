// A part's history from the feature document beside its file.
#pragma once

#include "common/formats/design/document.h"

// With `among_others`, the file has more parts than the document may speak of, and a part that it
// does not fit keeps no history.
enum status history_from_document(struct arena *arena, const struct document *document,
                                  bool among_others, struct part *part, struct error *error);
