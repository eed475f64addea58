// Gives a part the history that is written in a feature document beside its file.
//
// The document lists a design's features and the surfaces that each of them made. The work here is
// to find the part's face for each of those surfaces. docs/designs.md describes the document.
#pragma once

#include "common/formats/design/document.h"

// Sets the part's history from the design that fits it best, and gives every face to a node.
//
// `may_not_apply` says that the document need not be about this part, as where the file has
// several. Unless the design then names more than half of its faces, the part gets a warning and no
// history.
enum status history_from_document(struct arena *arena, const struct document *document,
                                  bool may_not_apply, struct part *part, struct error *error);
