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
    return text_starts_with(object->type, "App::");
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
