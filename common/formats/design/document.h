// Feature documents: a design as an RDF graph, after Hanayneh. docs/designs.md has the vocabulary.
#pragma once

#include "common/model/limits.h"
#include "common/model/part.h"

#define KB "http://protege.stanford.edu/kb#"
#define AKIN "urn:akin:"
#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define RDFS "http://www.w3.org/2000/01/rdf-schema#"

// A surface that a feature includes, and that stands for a face of the part.
struct named_face {
    uint32_t node;
    const char *label;
    uint32_t step_id; // or 0
    bool measured;    // the face has its type, convexity, area, perimeter and centre
    struct face face; // its id is the number that the document gives, or 0
};

struct design {
    const char *part;       // its name, where the document holds several
    struct history history; // only its nodes and edges, and the nodes without their faces
    struct named_face *faces;
    size_t face_count;
};

struct document {
    struct design *designs;
    size_t design_count;
};

// Whether the text starts as RDF/XML or Turtle does.
bool document_looks_like(const char *text);
// RDF/XML or Turtle, by its content. It opens no other file and no URL.
enum status document_read(struct arena *arena, struct bytes text, struct document *document,
                          struct error *error);

struct design design_of_part(struct arena *arena, const struct part *part, const char *name);

struct document_options {
    unsigned level; // 1 to 3
    bool turtle;
    struct ids among; // the nodes to write; none for all
};

struct bytes document_write(struct arena *arena, const struct document *document,
                            const struct document_options *writing);

// A document for each feature. They are numbered on from `before`, as in the whole.
struct bytes *document_write_each(struct arena *arena, const struct design *design, size_t before,
                                  const struct document_options *writing);
