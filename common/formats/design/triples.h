// RDF text as a sorted list of triples, for read.c. The Raptor library does the parsing.
#pragma once

#include "common/base/text.h"

#include <raptor2.h>

// A statement: the subject has the property `predicate`, whose value is the object. The subject and
// the predicate are URIs, or the subject is the name of a blank node. The object may also be a
// literal.
struct triple {
    const char *subject;
    const char *predicate;
    const char *object;
    size_t place; // how many statements come before it in the text
};

struct triples {
    struct triple *items; // sorted by subject, then by predicate, then by place
    size_t count;
};

// All use of Raptor needs a world, which holds its state. The process has one, so opening it waits
// until any other thread has closed it.
raptor_world *rdf_world_open(void);
void rdf_world_close(raptor_world *world);

// Whether RDF text is RDF/XML, and not Turtle.
bool rdf_is_xml(const char *text);

// Parses RDF/XML or Turtle. A NUL has to follow the text.
enum status triples_parse(struct arena *arena, struct bytes text, struct triples *triples,
                          struct error *error);

// Those with this subject and predicate, in the order of the text. O(log n) plus their number.
struct triples triples_find(struct triples all, const char *subject, const char *predicate);

// The object of the first of those, or NULL.
const char *triples_value(struct triples all, const char *subject, const char *predicate);
