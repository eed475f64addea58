// A graph in about a third of the bytes. A part that has geometry seldom needs its graph: for
// `--method paper`, for process data, and to explain a hit. So it keeps this, and unpacks it then.
#pragma once

#include "worker/match/feature/graph.h"

void graph_pack(const struct graph *graph, struct buffer *out);

// Gives the same graph again, in the buffer, whose contents it replaces.
const struct graph *graph_unpack(const uint8_t *packed, struct buffer *memory);
