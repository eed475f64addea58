// A FreeCAD file (.FCStd) as plain tables, read without FreeCAD.
//
// The file is a zip archive. Its Document.xml lists objects, such as sketches, pads and bodies,
// with their properties. GuiDocument.xml says which of them the user saw. An object with geometry
// also has its finished shape saved in a BREP file of its own, so nothing needs to be recomputed.
//
// Nothing in the file is run, and no XML entity is expanded. freecad_design.h interprets the
// tables.
#pragma once

#include "common/model/limits.h"
#include "worker/extract/formats/transform.h"

// A property's reference to another object, such as a pad's "Profile" to its sketch. A property
// that refers to several things has a link for each.
struct freecad_link {
    const char *property;
    uint32_t object;     // its index in the file
    const char *element; // such as "Face6", or NULL for the whole object
};

// What a link or an array places. None of the three is NULL.
struct freecad_target {
    const char *file; // as it is written; empty for this file
    const char *name; // of an object in that file; empty where there is no target
    const char *path; // from that object to one within it, such as "Part.Body."; or empty
};

// A file of the archive that a property names.
struct freecad_entry {
    const char *name;     // may be NULL or empty
    struct bytes content; // empty where the archive lacks it
};

struct freecad_object {
    const char *name;  // what links call it
    const char *label; // what the user calls it
    const char *type;  // its workbench and its class, such as "PartDesign::Pad"
    // Objects that are written in Python share a few types. This is the module and the class that
    // tell them apart, such as "draftobjects.clone.Clone"; else it is empty.
    const char *script;
    bool hidden;
    struct transform placement; // within its container; it only turns and moves
    struct freecad_entry shape;
    struct freecad_link *links; // those within this file
    size_t link_count;
    struct pair *values; // the properties that are numbers, by name
    size_t value_count;
    // It has a "BaseFeature" property, even an empty one, as Part Design's features do since 0.17.
    bool has_base_feature;

    // For links and arrays.
    struct freecad_target target;
    bool keeps_target_placement;
    struct vec scale;
    struct freecad_entry placements;
    struct freecad_entry scales;
    struct bytes visibility_list;

    // Where A2plus has copied its solid from: a file, and perhaps a part in that. Else NULL.
    const char *copied_file;
    const char *copied_part;
};

struct freecad_file {
    const char *label; // the document's name when it was saved, or NULL
    struct freecad_object *objects;
    size_t object_count;
    struct freecad_object **by_name; // the same, sorted
};

// freecad_archive.c. Unpacks a whole file, with its shapes, within the limit on a file's size.
enum status freecad_read(struct arena *arena, struct bytes packed, const struct limits *limits,
                         struct freecad_file *file, struct error *error);

// freecad_xml.c. Reads the objects, without their shapes, from the two documents. The second may be
// empty, and is ignored if it is malformed.
enum status freecad_parse(struct arena *arena, struct bytes document, struct bytes gui_document,
                          struct freecad_file *file, struct error *error);

// freecad_xml.c. The object of that name, or NULL. O(log n).
struct freecad_object *freecad_find(const struct freecad_file *file, const char *name);

// freecad_elements.c. A link places its target once, or as an array once for each element.
size_t freecad_element_count(const struct freecad_object *link);
// Where an element lies within its link.
struct transform freecad_element_transform(const struct freecad_object *link, size_t index);
// Whether the object's own list lets an element or a member show.
bool freecad_shows_element(const struct freecad_object *object, size_t index);

// freecad_object.c. What an object's type and links say about it.

// Its type without the workbench: "Pad" for "PartDesign::Pad".
const char *freecad_class(const struct freecad_object *object);
bool freecad_has_link(const struct freecad_object *object, const char *property);
// Whether it is one of the general objects, such as a group, a link or an assembly, which organise
// a document and are no step in modelling.
bool freecad_is_container(const struct freecad_object *object);
// Whether it is a group that has coordinates of its own, as an App::Part and an assembly do.
bool freecad_is_group(const struct freecad_object *object);
// Whether it is a group that only tidies the tree.
bool freecad_is_folder(const struct freecad_object *object);
// Whether it is the group in which Assembly3 keeps an assembly's parts.
bool freecad_is_part_list(const struct freecad_object *object);
// Whether it says itself which of its members show, in place of their own visibility.
bool freecad_lists_visibility(const struct freecad_object *object);
// Whether it places another object without a shape of its own, once or as an array.
bool freecad_is_link(const struct freecad_object *object);
// Whether it comes from the Part Design workbench, where a solid is built feature by feature.
bool freecad_is_part_design(const struct freecad_object *object);
// Whether it is a Part Design body. Such a body has the shape of its last feature, the "Tip".
bool freecad_is_body(const struct freecad_object *object);
// Whether it is a clone, which repeats the shapes that it lists as "Objects".
bool freecad_is_clone(const struct freecad_object *object);
// Whether it only holds, copies or combines solids, and so makes no face of its own.
bool freecad_only_combines(const struct freecad_object *object);
