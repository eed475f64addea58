// Feature search by the MDAAM alone, as a table of functions for feature_method.c.
#pragma once

#include "worker/match/method.h"

// It has no `prepare`. The prepared query that its functions take is a struct feature_query.
extern const struct search_method mdaam_method;

// Unpacks the part's whole graph from the body that `index` wrote, into the buffer.
const struct graph *mdaam_graph_in(struct bytes body, struct buffer *memory);
