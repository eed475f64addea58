// RDF text as a sorted list of statements, and the way in to Raptor.
#pragma once

#include "common/base/text.h"

#include <raptor2.h>

struct triple {
    const char *subject, *predicate, *object;
    size_t place; // in the text
};

struct triples {
    struct triple *items; // by subject, predicate and place
    size_t count;
};

// Raptor and libxml2 have process-wide state, so one thread at a time has a world.
raptor_world *raptor_begin(void);
void raptor_end(raptor_world *world);

enum status triples_parse(struct arena *arena, struct bytes text, struct triples *triples,
                          struct error *error);
// Those with that subject and predicate.
struct triples triples_find(struct triples all, const char *subject, const char *predicate);
// The first one's object, or NULL.
const char *triples_value(struct triples all, const char *subject, const char *predicate);
