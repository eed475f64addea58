// Follows a FreeCAD file's groups and links to the solids that they place, also in other files.
//
//     Cart (a group) --+--> Frame (a solid)
//                      +--> Axles (a link, as an array of 2) --> axle.FCStd: Axle (a group) --> ...
//
// The assembly workbenches are all built of these. FreeCAD's own and Assembly4 have links in
// groups, and Assembly3 has groups of its own. A2plus keeps a copy of each solid instead, with the
// name of the file that it came from.
#pragma once

#include "worker/extract/formats/freecad_design.h"

// Gives the design of the file that `from` names as `written`, and the same design for the same
// file. A failure's message names that file.
struct freecad_opener {
    void *context;
    enum status (*open)(void *context, const struct freecad_design *from, const char *written,
                        const struct freecad_design **design, struct error *error);
};

// One place at which a solid is.
struct freecad_instance {
    const struct freecad_design *design;
    uint32_t object; // whose saved shape it has
    uint32_t part;   // the same; or the first of several objects that are copies of one part
    struct transform transform; // of the saved shape

    // The assembly that places it directly, and that one's file. They are NULL where there is none,
    // and within a second instance of that assembly: the uses in an assembly are counted once.
    const char *assembly;
    const struct freecad_design *assembly_design;
};

struct freecad_assembly {
    struct freecad_instance *instances;
    size_t instance_count;
    struct error *faults; // of the links that could not be followed, each message once
    size_t fault_count;
};

// Lists all that the design shows. A link that leads nowhere is passed over, and leaves a fault.
// It fails where assemblies contain themselves or are over a limit.
enum status freecad_assemble(struct arena *arena, const struct freecad_design *design,
                             const struct freecad_opener *opener, uint32_t max_nesting,
                             struct freecad_assembly *assembly, struct error *error);

// Where the groups around an object have put it; a saved shape has only its own placement. Groups
// may hold each other in a cycle, so no more than `max_nesting` are followed.
struct transform freecad_home(const struct freecad_design *design, uint32_t index,
                              uint32_t max_nesting);
