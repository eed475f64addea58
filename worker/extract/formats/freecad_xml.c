#include "worker/extract/formats/freecad.h"

#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>

struct parser {
    struct arena *arena;
    struct freecad_file *file;
    const struct freecad_object **by_name;
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_CHILD(child, parent)                                                                  \
    for (xmlNode *child = xmlFirstElementChild(parent); child; child = xmlNextElementSibling(child))
// NOLINTEND(bugprone-macro-parentheses)

static bool is(const xmlNode *element, const char *name)
{
    return text_equal((const char *)element->name, name);
}

static xmlNode *child_named(xmlNode *parent, const char *name)
{
    EACH_CHILD (child, parent)
        if (is(child, name))
            return child;
    return NULL;
}

// "" where it is absent.
static const char *attribute(const struct parser *parser, const xmlNode *element, const char *name)
{
    xmlChar *value = element ? xmlGetProp(element, (const xmlChar *)name) : NULL;
    const char *copy = value ? arena_text(parser->arena, (const char *)value) : "";
    xmlFree(value);
    return copy;
}

static int by_name(const void *a, const void *b)
{
    return strcmp((*(const struct freecad_object *const *)a)->name,
                  (*(const struct freecad_object *const *)b)->name);
}

static struct freecad_object *object_named(const struct parser *parser, const char *name)
{
    struct freecad_object *const *found =
        bsearch(&(const struct freecad_object *){&(struct freecad_object){.name = name}},
                parser->by_name, parser->file->object_count, sizeof *found, by_name);
    return found ? *found : NULL;
}

// An element may be reached through a container: "Pad.Face6" of a body.
static void add_link(const struct parser *parser, struct freecad_object *object,
                     const char *property, const char *name, const char *element)
{
    const char **steps;
    const struct freecad_object *target = object_named(parser, name);
    size_t count = text_split(parser->arena, element, ".", &steps);
    if (count > 1 && object_named(parser, steps[count - 2]))
        target = object_named(parser, steps[count - 2]);
    if (target)
        *ARENA_PUSH(parser->arena, object->links, object->link_count) = (struct freecad_link){
            property, (uint32_t)(target - parser->file->objects), count ? steps[count - 1] : NULL};
}

static void read_links(const struct parser *parser, struct freecad_object *object,
                       const char *property, xmlNode *value)
{
    if (text_ends_with((const char *)value->name, "List")) {
        EACH_CHILD (item, value)
            read_links(parser, object, property, item);
        return;
    }
    const char *name = attribute(parser, value,
                                 xmlHasProp(value, (const xmlChar *)"obj") ? "obj"
                                 : is(value, "XLink")                      ? "name"
                                                                           : "value");
    if (attribute(parser, value, "file")[0])
        return;
    EACH_CHILD (element, value)
        add_link(parser, object, property, name, attribute(parser, element, "value"));
    if (!xmlFirstElementChild(value))
        add_link(parser, object, property, name, attribute(parser, value, "sub"));
}

static void read_property(const struct parser *parser, struct freecad_object *object,
                          xmlNode *property)
{
    static const char *const placement[] = {"Px", "Py", "Pz", "Q0", "Q1", "Q2", "Q3"};
    const char *name = attribute(parser, property, "name"),
               *type = attribute(parser, property, "type");
    xmlNode *value = xmlFirstElementChild(property);
    double number;
    object->has_base_feature |= text_equal(name, "BaseFeature");
    if (!value)
        return;
    if (strstr(type, "Link") && !strstr(type, "Hidden") && name[0] != '_')
        read_links(parser, object, name, value);
    else if (text_equal(name, "Shape"))
        object->shape_file = attribute(parser, value, "file");
    else if (text_equal(name, "Label"))
        object->label = attribute(parser, value, "value");
    else if (text_equal(name, "Visibility"))
        object->hidden = text_equal(attribute(parser, value, "value"), "false");
    else if ((is(value, "Float") || is(value, "Integer")) &&
             text_to_number(attribute(parser, value, "value"), &number))
        *ARENA_PUSH(parser->arena, object->values, object->value_count) =
            (struct pair){name, text_of_number(parser->arena, number)};
    for (size_t i = 0; i < COUNT_OF(placement) && text_equal(name, "Placement"); i++)
        object->placement[i] =
            text_to_number(attribute(parser, value, placement[i]), &number) ? number : 0;
}

static void list_objects(struct parser *parser, xmlNode *list)
{
    struct freecad_file *file = parser->file;
    EACH_CHILD (entry, list)
        if (is(entry, "Object"))
            *ARENA_PUSH(parser->arena, file->objects, file->object_count) =
                (struct freecad_object){.name = attribute(parser, entry, "name"),
                                        .type = attribute(parser, entry, "type"),
                                        .label = attribute(parser, entry, "name"),
                                        .placement = {[6] = 1}};
    parser->by_name = ARENA_ARRAY(parser->arena, const struct freecad_object *, file->object_count);
    for (size_t i = 0; i < file->object_count; i++)
        parser->by_name[i] = &file->objects[i];
    qsort(parser->by_name, file->object_count, sizeof *parser->by_name, by_name);
}

// Both documents list properties by object; of the views only their visibility counts.
static void read_objects(const struct parser *parser, xmlNode *list, bool are_views)
{
    EACH_CHILD (entry, list) {
        struct freecad_object *object = object_named(parser, attribute(parser, entry, "name"));
        EACH_CHILD (property, object ? child_named(entry, "Properties") : NULL)
            if (is(property, "Property") &&
                (!are_views || text_equal(attribute(parser, property, "name"), "Visibility")))
                read_property(parser, object, property);
    }
}

static void stop_at_doctype(void *parser, const xmlChar *name, const xmlChar *public_id,
                            const xmlChar *system_id)
{
    (void)name, (void)public_id, (void)system_id;
    ((xmlParserCtxt *)parser)->_private = parser;
    xmlStopParser(parser);
}

static enum status parse(struct bytes text, xmlDoc **document, struct error *error)
{
    xmlParserCtxt *parser = xmlNewParserCtxt();
    parser->sax->internalSubset = stop_at_doctype;
    *document = text.size <= INT32_MAX
                    ? xmlCtxtReadMemory(parser, (const char *)text.data, (int)text.size, NULL, NULL,
                                        XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING |
                                            XML_PARSE_NOBLANKS)
                    : NULL;
    enum status status =
        parser->_private ? FAIL(error, STATUS_INVALID,
                                "its Document.xml has a DOCTYPE, which FreeCAD never writes")
        : !*document     ? FAIL(error, STATUS_INVALID, "its Document.xml is malformed at line %d",
                                parser->lastError.line)
                         : STATUS_OK;
    xmlFreeParserCtxt(parser);
    return status;
}

enum status freecad_parse(struct arena *arena, struct bytes document, struct bytes views,
                          struct freecad_file *file, struct error *error)
{
    struct parser parser = {arena, file, NULL};
    struct error ignored;
    xmlDoc *tree;
    *file = (struct freecad_file){0};
    enum status status = parse(document, &tree, error);
    if (status == STATUS_OK) {
        list_objects(&parser, child_named(xmlDocGetRootElement(tree), "Objects"));
        read_objects(&parser, child_named(xmlDocGetRootElement(tree), "ObjectData"), false);
    }
    xmlFreeDoc(tree);
    if (status == STATUS_OK && views.size) {
        if (parse(views, &tree, &ignored) == STATUS_OK)
            read_objects(&parser, child_named(xmlDocGetRootElement(tree), "ViewProviderData"),
                         true);
        xmlFreeDoc(tree);
    }
    return status;
}
