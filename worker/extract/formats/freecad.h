// A FreeCAD file as plain tables: a zip of Document.xml and the objects' shapes. Nothing in it is
// run, and no XML entity is expanded.
#pragma once

#include "common/model/history.h"
#include "common/model/limits.h"

struct freecad_link {
    const char *property;
    uint32_t object;
    const char *element; // "Face6", or NULL for the whole object
};

struct freecad_object {
    const char *name, *type, *label;
    bool hidden;
    double placement[7]; // a position and a quaternion
    const char *shape_file;
    struct bytes shape; // BREP, or empty
    struct freecad_link *links;
    size_t link_count;
    struct pair *values; // of the properties that are numbers
    size_t value_count;
    bool has_base_feature; // as a property, which Part Design has had since 0.17
};

struct freecad_file {
    struct freecad_object *objects;
    size_t object_count;
};

enum status freecad_read(struct arena *arena, struct bytes packed, const struct limits *limits,
                         struct freecad_file *file, struct error *error);
// freecad_xml.c. The second document, of what the user saw, may be empty.
enum status freecad_parse(struct arena *arena, struct bytes document, struct bytes views,
                          struct freecad_file *file, struct error *error);

// freecad_design.c: the solids that a file ends with, and how they were made.

// What only OCCT can tell. A face is numbered from 1 within its object's shape.
struct freecad_shapes {
    void *context;
    // 0 where it has no solid.
    double (*volume)(void *context, uint32_t object);
    // The face of the input that this one is, or is part of; or 0. `placed` says that the result's
    // placement has moved it since.
    uint32_t (*origin)(void *context, uint32_t object, uint32_t face, uint32_t input, bool placed);
    // The faces that an element such as "Edge3" lies on.
    struct ids (*faces_at)(void *context, uint32_t object, const char *element);
};

struct freecad_design;

enum status freecad_design_new(struct arena *arena, const struct freecad_file *file,
                               const struct freecad_shapes *shapes, struct freecad_design **made,
                               struct error *error);
struct ids freecad_finals(const struct freecad_design *design);
// The nodes behind these solids, with the edges that their references give.
struct history freecad_history(struct freecad_design *design, struct ids finals);
// The node of the latest history that made a face of the object at that index.
uint32_t freecad_maker(struct freecad_design *design, uint32_t index, uint32_t face);
