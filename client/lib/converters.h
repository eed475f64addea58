// Tells which files the library has a converter for. Those are sent as they are, although akin
// could not read them itself. common/model/converter.h says what a converter is.
#pragma once

#include "client/lib/run.h"

// The first call of a run may ask the broker.
enum status library_converts(struct run *run, const char *path, bool *converts,
                             struct error *error);
