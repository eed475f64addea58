// A feature document holds how parts were designed, as an RDF graph after Hanayneh and others
// (2008). A feature points to what it uses with kb:reference, and to what it makes with
// kb:inclusion:
//
//     kb:plate a kb:Feature_Extrude ; kb:inclusion kb:top .
//     kb:top   a kb:Surface ; akin:face "3" .
//     kb:bore  a kb:Feature_Cut ; kb:reference kb:top .
//
// Here the bore is built on the plate, since it uses a surface that the plate makes.
// docs/designs.md has the whole vocabulary.
#pragma once

#include "common/model/limits.h"
#include "common/model/part.h"

// A surface that a feature makes, and that stands for a face of the part. A document can say which
// face in three ways: by its measures, by its STEP entity, and by its number.
struct named_face {
    uint32_t node;     // the feature that makes it
    const char *label; // what the document calls it
    uint32_t step_id;  // or 0
    bool measured;     // `face` has its type, convexity, area, perimeter and centre
    struct face face;  // its id is the number that the document gives, or 0
};

// The design of one part.
struct design {
    const char *part;       // its name, where the document holds several; or NULL
    struct history history; // when it is read, it has only nodes and edges, and no faces in those
    struct named_face *faces;
    size_t face_count;
};

struct document {
    struct design *designs;
    size_t design_count;
};

// Reading, in read.c.

// Whether the start of a file looks like a feature document, in RDF/XML or in Turtle.
bool document_looks_like(const char *text);

// Reads RDF/XML or Turtle, whichever the text is. A NUL has to follow the text. It opens no other
// file and no URL, and refuses a design whose features depend on each other in a cycle.
enum status document_read(struct arena *arena, struct bytes text, struct document *document,
                          struct error *error);

// Writing, in write.c.

// The design of an analysed part, with the measures of its faces. It shares the part's history.
struct design design_of_part(struct arena *arena, const struct part *part, const char *name);

// Hanayneh's levels of detail. Each has all that the one before it has.
enum {
    DOCUMENT_LEVEL_FEATURES = 1,   // the features, and which is built on which
    DOCUMENT_LEVEL_GEOMETRY = 2,   // the points, lines, surfaces and bodies that join them
    DOCUMENT_LEVEL_PARAMETERS = 3, // their sketches, parameters and signs
};

struct document_options {
    unsigned level;   // of detail
    bool turtle;      // else RDF/XML
    struct ids among; // the nodes to write, sorted; none for all
};

// The text of a document. The features of all its designs are numbered in one run, from 1.
struct bytes document_write(struct arena *arena, const struct document *document,
                            const struct document_options *options);

// The texts of one document for each node of the design, in their order. `features_before` is how
// many the earlier designs have, so that features get the numbers that document_write gives them.
struct bytes *document_write_each(struct arena *arena, const struct design *design,
                                  size_t features_before, const struct document_options *options);
