// The design in a FreeCAD file: which solids it ends with, and which solids each one was made from.
//
// Every step of modelling is an object that keeps its own solid. The solids that a step starts from
// are its inputs. A final solid is one that went into no other, and it becomes a part.
//
//     Pad ---> Pocket ---> Body ---.
//                                  +---> Cut (final)
//                      Cylinder ---'
//
// An object may also just refer to a solid, as a screw does to the plate that it sits on. That
// solid is no input, and stays a part.
//
// freecad_history.h turns these steps into a part's history, and freecad_assembly.h follows the
// groups and links that place the solids.
#pragma once

#include "worker/extract/formats/freecad.h"

// The questions about geometry that only OCCT can answer. Objects are given by their index in the
// file. A face is numbered from 1 within its object's shape.
struct freecad_shapes {
    void *context;
    // The volume of the object's solids, or 0 where it has none.
    double (*volume)(void *context, uint32_t object);
    uint32_t (*face_count)(void *context, uint32_t object);
    // The face of the input that this face of the object lies on, or 0. `placed` says that the
    // object's placement has moved its shape away from the input's.
    uint32_t (*input_face)(void *context, uint32_t object, uint32_t face, uint32_t input,
                           bool placed);
    // The faces that an element such as "Edge3" lies on.
    struct ids (*faces_at)(void *context, uint32_t object, const char *element);
};

enum freecad_role {
    FREECAD_OTHER, // such as a sketch, a datum, a folder or a joint
    FREECAD_SOLID, // a step of modelling that leaves a solid
    FREECAD_GROUP, // places its members
    FREECAD_LINK,  // places its target
};

#define FREECAD_NO_OBJECT UINT32_MAX

struct freecad_design {
    const struct freecad_file *file;
    const struct freecad_shapes *shapes;
    struct ids finals; // objects, ascending

    // These are by object.
    enum freecad_role *roles;
    struct ids *inputs;  // a Boolean operation's base comes before its tools
    struct ids *members; // of a group, or the elements of an array, in their order
    uint32_t *holders;   // the first that has it as a member, or FREECAD_NO_OBJECT
    bool *is_consumed;   // it went into a solid that shows
    bool *is_final;
};

// Works all that out. The design points to the file and the shapes.
//
// A file whose objects form a cycle or a very long chain is refused, which makes it safe to follow
// the inputs by recursion.
enum status freecad_design_find(struct arena *arena, const struct freecad_file *file,
                                const struct freecad_shapes *shapes, struct freecad_design *design,
                                struct error *error);

// freecad_groups.c. The first step of that: it fills the roles, the members and the holders.
void freecad_find_groups(struct arena *arena, struct freecad_design *design);

// The object at an index of the design's file.
const struct freecad_object *freecad_object_at(const struct freecad_design *design, uint32_t index);
// The volume of an object's solids, or 0.
double freecad_volume(const struct freecad_design *design, uint32_t index);
// Whether the object has a solid, as a sketch or a datum does not.
bool freecad_has_solid(const struct freecad_design *design, uint32_t index);
