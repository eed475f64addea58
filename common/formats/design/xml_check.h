// Checks XML before Raptor sees it, for triples.c.
//
// Raptor would expand whatever entities a document declares. Entities within entities can make a
// small text fill all memory, and an external one can name any file. Feature documents need
// entities only to abbreviate namespaces, so an entity may stand for a short plain text and nothing
// else.
#pragma once

#include "common/base/buffer.h"

// Fails, with the line's number, if the XML is not well formed or declares any other entity. It
// uses libxml2, so call it only while a world of triples.h is open.
enum status xml_check(struct bytes text, struct error *error);
