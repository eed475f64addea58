// Lists the other files whose objects a FreeCAD file places, so that a client can send them along.
// Its Document.xml has each as
//
//     <Property name="LinkedObject" type="App::PropertyXLink">
//       <XLink file="parts/pin.FCStd" name="Body"/>
//
// The XML is only scanned, and no tree is built, since this also runs in a broker's HTTP server.
#include "common/formats/cad/source.h"

#include "common/formats/archive.h"

#include <libxml/parser.h>
#include <string.h>

const char *const freecad_target_properties[] = {"LinkedObject", "SourceObject", "Base", NULL};

struct link_scan {
    struct arena *arena;
    xmlParserCtxt *xml;
    bool in_target_property;
    struct file_reference *references;
    size_t count;
};

// The value of an attribute, or "". Names and values alternate, and end with NULL.
static const char *attribute(const xmlChar **attributes, const char *name)
{
    for (; attributes && attributes[0]; attributes += 2)
        if (text_equal((const char *)attributes[0], name) && attributes[1])
            return (const char *)attributes[1];
    return "";
}

static void start_element(void *context, const xmlChar *tag, const xmlChar **attributes)
{
    struct link_scan *scan = context;
    if (text_equal((const char *)tag, "Property"))
        scan->in_target_property =
            text_choice(attribute(attributes, "name"), freecad_target_properties) >= 0;

    const char *file = attribute(attributes, "file");
    if (scan->in_target_property && text_equal((const char *)tag, "XLink") && file[0])
        *ARENA_PUSH(scan->arena, scan->references, scan->count) =
            (struct file_reference){.file = arena_text(scan->arena, file)};
}

// Only a DOCTYPE can declare entities, and FreeCAD writes none.
static void stop_at_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                            const xmlChar *system_id)
{
    (void)name;
    (void)public_id;
    (void)system_id;
    const struct link_scan *scan = context;
    xmlStopParser(scan->xml);
}

static void scan_document(struct link_scan *scan, struct bytes document)
{
    xmlSAXHandler handler = {.startElement = start_element, .internalSubset = stop_at_doctype};
    scan->xml = xmlCreatePushParserCtxt(&handler, scan, NULL, 0, NULL);
    if (!scan->xml)
        return;
    xmlCtxtUseOptions(scan->xml,
                      XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING | XML_PARSE_NOENT);

    // libxml2 refuses a chunk of many megabytes.
    const size_t chunk_size = 1 << 16;
    for (size_t at = 0; at < document.size; at += chunk_size) {
        bool is_last = document.size - at <= chunk_size;
        size_t size = is_last ? document.size - at : chunk_size;
        if (xmlParseChunk(scan->xml, (const char *)document.data + at, (int)size, is_last) != 0)
            break;
    }
    xmlFreeDoc(scan->xml->myDoc);
    xmlFreeParserCtxt(scan->xml);
}

size_t freecad_references(struct arena *arena, struct bytes packed, const struct limits *limits,
                          struct file_reference **references)
{
    struct link_scan scan = {.arena = arena};
    struct archive *archive;
    struct bytes document;
    struct error ignored;
    if (archive_open(packed, limits, &archive, &ignored) == STATUS_OK) {
        if (archive_read(arena, archive, "Document.xml", &document, &ignored) == STATUS_OK)
            scan_document(&scan, document);
        archive_close(archive);
    }
    *references = scan.references;
    return scan.count;
}
