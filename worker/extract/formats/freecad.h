// A FreeCAD file (.FCStd) as plain tables, read without FreeCAD.
//
// The file is a zip archive. Its Document.xml lists objects, such as sketches, pads and bodies,
// with their properties. GuiDocument.xml says which of them the user saw. An object with geometry
// also has its finished shape saved in a BREP file of its own, so nothing needs to be recomputed.
//
// Nothing in the file is run, and no XML entity is expanded. freecad_design.h interprets the
// tables.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/limits.h"

// A property's reference to another object, such as a pad's "Profile" to its sketch. A property
// that refers to several things has a link for each.
struct freecad_link {
    const char *property;
    uint32_t object;     // its index in the file
    const char *element; // such as "Face6", or NULL for the whole object
};

// Where an object lies within its container.
struct freecad_placement {
    struct vec position;
    struct {
        double x, y, z, w;
    } rotation; // a quaternion, as the file has it: not always of unit length
};

struct freecad_object {
    const char *name;  // what links call it
    const char *label; // what the user calls it
    const char *type;  // its workbench and its class, such as "PartDesign::Pad"
    bool hidden;
    struct freecad_placement placement;
    const char *shape_file; // the name of its shape in the archive; may be NULL or empty
    struct bytes shape;     // that file, or empty
    struct freecad_link *links;
    size_t link_count;
    struct pair *values; // the properties that are numbers, by name
    size_t value_count;
    // It has a "BaseFeature" property, even an empty one, as Part Design's features do since 0.17.
    bool has_base_feature;
};

struct freecad_file {
    struct freecad_object *objects;
    size_t object_count;
};

// freecad_archive.c. Unpacks a whole file, with its shapes, within the limit on a file's size.
enum status freecad_read(struct arena *arena, struct bytes packed, const struct limits *limits,
                         struct freecad_file *file, struct error *error);

// freecad_xml.c. Reads the objects, without their shapes, from the two documents. The second may be
// empty, and is ignored if it is malformed.
enum status freecad_parse(struct arena *arena, struct bytes document, struct bytes gui_document,
                          struct freecad_file *file, struct error *error);

// freecad_object.c. What an object's type and links say about it.

// Its type without the workbench: "Pad" for "PartDesign::Pad".
const char *freecad_class(const struct freecad_object *object);
bool freecad_has_link(const struct freecad_object *object, const char *property);
// Whether it is one of FreeCAD's general objects, such as a group or an App::Part, which organise a
// document and are no step in modelling.
bool freecad_is_container(const struct freecad_object *object);
// Whether it comes from the Part Design workbench, where a solid is built feature by feature.
bool freecad_is_part_design(const struct freecad_object *object);
// Whether it is a Part Design body. Such a body has the shape of its last feature, the "Tip".
bool freecad_is_body(const struct freecad_object *object);
// Whether it is a clone, which repeats the shapes that it lists as "Objects".
bool freecad_is_clone(const struct freecad_object *object);
// Whether it only holds, copies or combines solids, and so makes no face of its own.
bool freecad_only_combines(const struct freecad_object *object);
