// Reads the XML of a FreeCAD file. Document.xml first lists the objects, and then their properties:
//
//     <Document>
//       <Objects> <Object name="Pad" type="PartDesign::Pad"/> ... </Objects>
//       <ObjectData>
//         <Object name="Pad">
//           <Properties>
//             <Property name="Length" type="App::PropertyLength"> <Float value="10"/> </Property>
//             ...
//
// GuiDocument.xml has properties in the same form, under <ViewProviderData>.
#include "worker/extract/formats/freecad.h"

#include "common/formats/cad/source.h"

#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>

struct parser {
    struct arena *arena;
    struct freecad_file *file;
};

// Points `child` at each child element in turn. The parent may be NULL.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_CHILD(child, parent)                                                                  \
    for (xmlNode *child = xmlFirstElementChild(parent); child; child = xmlNextElementSibling(child))
// NOLINTEND(bugprone-macro-parentheses)

static bool has_tag(const xmlNode *element, const char *tag)
{
    return text_equal((const char *)element->name, tag);
}

// The first child with that tag, or NULL.
static xmlNode *find_child(xmlNode *parent, const char *tag)
{
    EACH_CHILD (child, parent)
        if (has_tag(child, tag))
            return child;
    return NULL;
}

// A copy of an attribute's value, or "" where it is absent.
static const char *attribute(const struct parser *parser, const xmlNode *element, const char *name)
{
    xmlChar *value = xmlGetProp(element, (const xmlChar *)name);
    if (!value)
        return "";

    const char *copy = arena_text(parser->arena, (const char *)value);
    xmlFree(value);
    return copy;
}

// An attribute's number, or 0 where it is absent or no number.
static double number_attribute(const struct parser *parser, const xmlNode *element,
                               const char *name)
{
    double number;
    return text_to_number(attribute(parser, element, name), &number) ? number : 0;
}

static int compare_name_with_object(const void *name, const void *item)
{
    struct freecad_object *const *object = item;
    return strcmp(name, (*object)->name);
}

static int compare_objects(const void *a, const void *b)
{
    struct freecad_object *const *first = a;
    return compare_name_with_object((*first)->name, b);
}

struct freecad_object *freecad_find(const struct freecad_file *file, const char *name)
{
    struct freecad_object *const *found =
        bsearch(name, file->by_name, file->object_count, sizeof *found, compare_name_with_object);
    return found ? *found : NULL;
}

// Adds a link to the named object, if the file has it. `path` is empty for the whole object, or
// names an element of it. A path may lead through a container: "Pad.Face6" of a body is a face of
// the pad in that body.
static void add_link(const struct parser *parser, struct freecad_object *object,
                     const char *property, const char *target_name, const char *path)
{
    const char **steps;
    size_t step_count = text_split(parser->arena, path, ".", &steps);
    const char *element = step_count ? steps[step_count - 1] : NULL;

    const struct freecad_object *target = NULL;
    if (step_count > 1)
        target = freecad_find(parser->file, steps[step_count - 2]);
    if (!target)
        target = freecad_find(parser->file, target_name);
    if (!target)
        return;

    *ARENA_PUSH(parser->arena, object->links, object->link_count) =
        (struct freecad_link){.property = property,
                              .object = (uint32_t)(target - parser->file->objects),
                              .element = element};
}

// The name of the object that a link leads to. Each form of link has it in another attribute.
static const char *link_target_name(const struct parser *parser, const xmlNode *link)
{
    if (xmlHasProp(link, (const xmlChar *)"obj"))
        return attribute(parser, link, "obj");
    if (has_tag(link, "XLink"))
        return attribute(parser, link, "name");
    return attribute(parser, link, "value");
}

// Reads the value of a link property, which has one of these forms:
//
//     <Link value="Sketch"/>
//     <LinkSub value="Pad"> <Sub value="Edge3"/> <Sub value="Edge7"/> </LinkSub>
//     <LinkSubList> <Link obj="Pad" sub="Face6"/> ... </LinkSubList>
//     <XLink file="" name="Body"/>
static void read_links(const struct parser *parser, struct freecad_object *object,
                       const char *property, xmlNode *value)
{
    if (text_ends_with((const char *)value->name, "List")) {
        EACH_CHILD (item, value)
            read_links(parser, object, property, item);
        return;
    }

    bool leads_to_other_file = attribute(parser, value, "file")[0] != '\0';
    if (leads_to_other_file)
        return;

    const char *target = link_target_name(parser, value);
    if (xmlFirstElementChild(value)) {
        EACH_CHILD (sub, value)
            add_link(parser, object, property, target, attribute(parser, sub, "value"));
    } else {
        add_link(parser, object, property, target, attribute(parser, value, "sub"));
    }
}

// Takes the value of a link property as the object's target. The path is an attribute, or where the
// link has several, that of its first child.
static void read_target(const struct parser *parser, struct freecad_object *object,
                        const char *property, xmlNode *value)
{
    const char *name = link_target_name(parser, value);
    bool comes_first = text_equal(property, freecad_target_properties[0]);
    if (!name[0] || (object->target.name[0] && !comes_first))
        return;

    const xmlNode *sub = xmlFirstElementChild(value);
    object->target = (struct freecad_target){.file = attribute(parser, value, "file"),
                                             .name = name,
                                             .path = sub ? attribute(parser, sub, "value")
                                                         : attribute(parser, value, "sub")};
}

static struct transform read_placement(const struct parser *parser, const xmlNode *value)
{
    struct vec position = {.x = number_attribute(parser, value, "Px"),
                           .y = number_attribute(parser, value, "Py"),
                           .z = number_attribute(parser, value, "Pz")};
    struct quaternion rotation = {.x = number_attribute(parser, value, "Q0"),
                                  .y = number_attribute(parser, value, "Q1"),
                                  .z = number_attribute(parser, value, "Q2"),
                                  .w = number_attribute(parser, value, "Q3")};
    return transform_of_placement(position, rotation);
}

// Reads the properties by which a link, an array or a copy places its solids. A link has both
// "Scale" and "ScaleVector", in that order, and the second says more.
static void read_placing_property(const struct parser *parser, struct freecad_object *object,
                                  const char *name, xmlNode *value)
{
    if (text_choice(name, freecad_target_properties) >= 0) {
        read_target(parser, object, name, value);
    } else if (text_equal(name, "Placement")) {
        object->placement = read_placement(parser, value);
    } else if (text_equal(name, "LinkTransform")) {
        object->keeps_target_placement = text_equal(attribute(parser, value, "value"), "true");
    } else if (text_equal(name, "Scale") && has_tag(value, "Float")) {
        object->scale = vec_scale(vec_at(1, 1, 1), number_attribute(parser, value, "value"));
    } else if (text_equal(name, "ScaleVector")) {
        object->scale = (struct vec){.x = number_attribute(parser, value, "valueX"),
                                     .y = number_attribute(parser, value, "valueY"),
                                     .z = number_attribute(parser, value, "valueZ")};
    } else if (text_equal(name, "PlacementList")) {
        object->placements.name = attribute(parser, value, "file");
    } else if (text_equal(name, "ScaleList")) {
        object->scales.name = attribute(parser, value, "file");
    } else if (text_equal(name, "VisibilityList")) {
        object->visibility_list = bytes_of_text(attribute(parser, value, "value"));
    } else if (text_equal(name, "sourceFile")) {
        object->copied_file = attribute(parser, value, "value");
    } else if (text_equal(name, "sourcePart")) {
        object->copied_part = attribute(parser, value, "value");
    }
}

static void read_number(const struct parser *parser, struct freecad_object *object,
                        const char *property, const xmlNode *value)
{
    double number;
    if (text_to_number(attribute(parser, value, "value"), &number))
        *ARENA_PUSH(parser->arena, object->values, object->value_count) =
            (struct pair){.key = property, .value = text_of_number(parser->arena, number)};
}

// Whether a property holds links that are part of the design. Hidden links, and those whose names
// begin with an underscore, are FreeCAD's own bookkeeping, such as the way back to a feature's
// body.
static bool is_design_link(const char *name, const char *type)
{
    return strstr(type, "Link") && !strstr(type, "Hidden") && name[0] != '_';
}

static void read_property(const struct parser *parser, struct freecad_object *object,
                          xmlNode *property)
{
    const char *name = attribute(parser, property, "name");
    const char *type = attribute(parser, property, "type");
    if (text_equal(name, "BaseFeature"))
        object->has_base_feature = true;

    xmlNode *value = xmlFirstElementChild(property);
    if (!value)
        return;

    read_placing_property(parser, object, name, value);
    if (is_design_link(name, type))
        read_links(parser, object, name, value);
    else if (text_equal(name, "Shape"))
        object->shape.name = attribute(parser, value, "file");
    else if (text_equal(name, "Proxy"))
        object->script = arena_format(parser->arena, "%s.%s", attribute(parser, value, "module"),
                                      attribute(parser, value, "class"));
    else if (text_equal(name, "Label"))
        object->label = attribute(parser, value, "value");
    else if (text_equal(name, "Visibility"))
        object->hidden = text_equal(attribute(parser, value, "value"), "false");
    else if (has_tag(value, "Float") || has_tag(value, "Integer"))
        read_number(parser, object, name, value);
}

// Reads the properties of each object in a list: all of them, or with `only` the one of that name.
static void read_properties(const struct parser *parser, xmlNode *list, const char *only)
{
    EACH_CHILD (entry, list) {
        struct freecad_object *object =
            freecad_find(parser->file, attribute(parser, entry, "name"));
        if (!object)
            continue;

        EACH_CHILD (property, find_child(entry, "Properties")) {
            if (!has_tag(property, "Property"))
                continue;
            if (!only || text_equal(attribute(parser, property, "name"), only))
                read_property(parser, object, property);
        }
    }
}

// Makes the file's objects, as yet without properties, and indexes them by name.
static void list_objects(struct parser *parser, xmlNode *list)
{
    struct freecad_file *file = parser->file;
    EACH_CHILD (entry, list) {
        if (!has_tag(entry, "Object"))
            continue;
        const char *name = attribute(parser, entry, "name");
        *ARENA_PUSH(parser->arena, file->objects, file->object_count) =
            (struct freecad_object){.name = name,
                                    .label = name,
                                    .type = attribute(parser, entry, "type"),
                                    .script = "",
                                    .placement = transform_identity(),
                                    .target = {.file = "", .name = "", .path = ""},
                                    .scale = vec_at(1, 1, 1)};
    }

    file->by_name = ARENA_ARRAY(parser->arena, struct freecad_object *, file->object_count);
    for (size_t i = 0; i < file->object_count; i++)
        file->by_name[i] = &file->objects[i];
    qsort(file->by_name, file->object_count, sizeof *file->by_name, compare_objects);
}

// libxml2 calls this at a DOCTYPE. Only a DOCTYPE can declare entities, so to stop here rules out
// both those that read other files and those that expand without bound.
static void stop_at_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                            const xmlChar *system_id)
{
    (void)name;
    (void)public_id;
    (void)system_id;

    xmlParserCtxt *xml = context;
    bool *has_doctype = xml->_private;
    *has_doctype = true;
    xmlStopParser(xml);
}

// Parses the text into a tree, which the caller frees even after a failure.
static enum status parse_xml(struct bytes text, xmlDoc **tree, struct error *error)
{
    bool has_doctype = false;
    xmlParserCtxt *xml = xmlNewParserCtxt();
    xml->_private = &has_doctype;
    xml->sax->internalSubset = stop_at_doctype;

    const int options =
        XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING | XML_PARSE_NOBLANKS;
    *tree = NULL;
    if (text.size <= INT32_MAX)
        *tree =
            xmlCtxtReadMemory(xml, (const char *)text.data, (int)text.size, NULL, NULL, options);
    int error_line = xml->lastError.line;
    xmlFreeParserCtxt(xml);

    if (has_doctype)
        return FAIL(error, STATUS_INVALID,
                    "its Document.xml has a DOCTYPE, which FreeCAD never writes");
    if (!*tree)
        return FAIL(error, STATUS_INVALID, "its Document.xml is malformed at line %d", error_line);
    return STATUS_OK;
}

static const char *read_document_label(const struct parser *parser, xmlNode *properties)
{
    EACH_CHILD (property, properties) {
        const xmlNode *value = xmlFirstElementChild(property);
        if (value && text_equal(attribute(parser, property, "name"), "Label"))
            return attribute(parser, value, "value");
    }
    return NULL;
}

static enum status read_document(struct parser *parser, struct bytes text, struct error *error)
{
    xmlDoc *tree;
    enum status status = parse_xml(text, &tree, error);
    if (status == STATUS_OK) {
        xmlNode *root = xmlDocGetRootElement(tree);
        parser->file->label = read_document_label(parser, find_child(root, "Properties"));
        list_objects(parser, find_child(root, "Objects"));
        read_properties(parser, find_child(root, "ObjectData"), NULL);
    }
    xmlFreeDoc(tree);
    return status;
}

// Of all that the GUI saves, only the objects' visibility matters here.
static void read_gui_document(const struct parser *parser, struct bytes text)
{
    xmlDoc *tree;
    struct error ignored;
    if (parse_xml(text, &tree, &ignored) == STATUS_OK) {
        xmlNode *root = xmlDocGetRootElement(tree);
        read_properties(parser, find_child(root, "ViewProviderData"), "Visibility");
    }
    xmlFreeDoc(tree);
}

enum status freecad_parse(struct arena *arena, struct bytes document, struct bytes gui_document,
                          struct freecad_file *file, struct error *error)
{
    *file = (struct freecad_file){0};
    struct parser parser = {.arena = arena, .file = file};
    TRY(read_document(&parser, document, error));
    if (gui_document.size)
        read_gui_document(&parser, gui_document);
    return STATUS_OK;
}
