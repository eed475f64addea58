// Tells FreeCAD's kinds of object apart, by their types and their links.
#include "worker/extract/formats/freecad.h"

#include <string.h>

const char *freecad_class(const struct freecad_object *object)
{
    const char *colon = strrchr(object->type, ':');
    return colon ? colon + 1 : object->type;
}

bool freecad_has_link(const struct freecad_object *object, const char *property)
{
    EACH_IN (link, object->links, object->link_count)
        if (text_equal(link->property, property))
            return true;
    return false;
}

bool freecad_is_container(const struct freecad_object *object)
{
    return text_starts_with(object->type, "App::") || text_starts_with(object->type, "Assembly::");
}

static bool is_of_assembly3(const struct freecad_object *object, const char *class_ending)
{
    return strstr(object->script, "asm3.") && text_ends_with(object->script, class_ending);
}

bool freecad_is_group(const struct freecad_object *object)
{
    static const char *const types[] = {"App::Part",
                                        "App::LinkGroup",
                                        "App::LinkGroupPython",
                                        "Assembly::AssemblyObject",
                                        "Assembly::AssemblyLink",
                                        NULL};
    return text_choice(object->type, types) >= 0 || is_of_assembly3(object, ".Assembly") ||
           freecad_is_part_list(object);
}

bool freecad_is_folder(const struct freecad_object *object)
{
    return text_starts_with(object->type, "App::DocumentObjectGroup");
}

bool freecad_is_part_list(const struct freecad_object *object)
{
    return is_of_assembly3(object, ".AsmPartGroup");
}

bool freecad_lists_visibility(const struct freecad_object *object)
{
    return freecad_has_link(object, "ElementList") || freecad_is_part_list(object);
}

// The arrays of Draft and of Assembly4 are written in Python, and known by their placements.
bool freecad_is_link(const struct freecad_object *object)
{
    const struct freecad_target *target = &object->target;
    bool leads_to_face_or_edge = target->path[0] && !text_ends_with(target->path, ".");
    if (!target->name[0] || leads_to_face_or_edge)
        return false;
    return text_starts_with(object->type, "App::Link") ||
           (text_equal(object->type, "Part::FeaturePython") && object->placements.name);
}

bool freecad_is_part_design(const struct freecad_object *object)
{
    return text_starts_with(object->type, "PartDesign::");
}

bool freecad_is_body(const struct freecad_object *object)
{
    return freecad_has_link(object, "Tip");
}

bool freecad_is_clone(const struct freecad_object *object)
{
    return freecad_has_link(object, "Objects");
}

bool freecad_only_combines(const struct freecad_object *object)
{
    static const char *const types[] = {"PartDesign::Body",
                                        "PartDesign::FeatureBase",
                                        "Part::Cut",
                                        "Part::Fuse",
                                        "Part::MultiFuse",
                                        "Part::Common",
                                        "Part::MultiCommon",
                                        "Part::Compound",
                                        "Part::Refine",
                                        "Part::Feature",
                                        NULL};
    return text_choice(object->type, types) >= 0 || freecad_is_clone(object);
}
