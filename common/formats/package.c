#include "common/formats/package.h"

#include <inttypes.h>
#include <libxml/xmlreader.h>
#include <zip.h>

// A member that libxml2 pulls its bytes from, as it needs them.
struct stream {
    struct package *package;
    zip_file_t *file;
    bool is_damaged;
};

enum status package_open(struct bytes content, const struct limits *limits, struct package *package,
                         struct error *error)
{
    *package = (struct package){.limits = limits};
    zip_source_t *source = zip_source_buffer_create(content.data, content.size, 0, NULL);
    if (source)
        package->archive = zip_open_from_source(source, ZIP_RDONLY, NULL);
    if (!package->archive) {
        zip_source_free(source);
        return FAIL(error, STATUS_INVALID, "it can't be unpacked (is the file cut off?)");
    }
    return STATUS_OK;
}

void package_close(struct package *package)
{
    zip_discard(package->archive);
}

// Names in a package are the same in any case.
bool package_has(const struct package *package, const char *member)
{
    return zip_name_locate(package->archive, member, ZIP_FL_NOCASE) >= 0;
}

bool xml_is(const struct xml_event *event, unsigned kind, const char *name)
{
    return event->kind == kind && text_equal(event->name, name);
}

const char *xml_attribute(const struct xml_event *event, const char *name)
{
    xmlTextReaderMoveToElement(event->reader);
    while (xmlTextReaderMoveToNextAttribute(event->reader) == 1) {
        if (text_equal((const char *)xmlTextReaderConstLocalName(event->reader), name)) {
            const xmlChar *value = xmlTextReaderConstValue(event->reader);
            return value ? (const char *)value : "";
        }
    }
    return "";
}

static bool is_over_limit(const struct package *package)
{
    return package->unpacked > package->limits->max_file_size;
}

static int read_stream(void *context, char *buffer, int size)
{
    struct stream *stream = context;
    zip_int64_t length = zip_fread(stream->file, buffer, (zip_uint64_t)size);
    if (length < 0) {
        stream->is_damaged = true;
        return 0;
    }
    stream->package->unpacked += (uint64_t)length;
    return is_over_limit(stream->package) ? 0 : (int)length;
}

// Without a handler libxml2 prints its complaints.
static void ignore_complaint(void *context, const char *message, xmlParserSeverities severity,
                             xmlTextReaderLocatorPtr locator)
{
    (void)context;
    (void)message;
    (void)severity;
    (void)locator;
}

// Passes on the node at which the reader stands. `event` keeps the name of the last open element.
static enum status visit_node(struct xml_event *event, const struct limits *limits,
                              xml_visitor *visit, void *context, struct error *error)
{
    xmlTextReader *reader = event->reader;
    switch (xmlTextReaderNodeType(reader)) {
    case XML_READER_TYPE_DOCUMENT_TYPE:
        // Its entities could grow without bound, or name other files. No program writes one.
        return FAIL(error, STATUS_INVALID, "it has a DOCTYPE, which such a file may not");
    case XML_READER_TYPE_ELEMENT: {
        if ((uint32_t)xmlTextReaderDepth(reader) > limits->max_nesting)
            return FAIL(error, STATUS_LIMIT, "it is nested over max-nesting (%" PRIu32 ")",
                        limits->max_nesting);
        bool is_empty = xmlTextReaderIsEmptyElement(reader) == 1;
        event->kind = XML_OPEN;
        event->name = (const char *)xmlTextReaderConstLocalName(reader);
        TRY(visit(context, event, error));
        if (!is_empty)
            return STATUS_OK;
        break;
    }
    case XML_READER_TYPE_END_ELEMENT:
        event->name = (const char *)xmlTextReaderConstLocalName(reader);
        break;
    case XML_READER_TYPE_TEXT:
    case XML_READER_TYPE_CDATA:
    case XML_READER_TYPE_WHITESPACE:
    case XML_READER_TYPE_SIGNIFICANT_WHITESPACE:
        event->kind = XML_TEXT;
        event->text = (const char *)xmlTextReaderConstValue(reader);
        return event->text ? visit(context, event, error) : STATUS_OK;
    default:
        return STATUS_OK;
    }

    event->kind = XML_CLOSE;
    TRY(visit(context, event, error));
    event->name = "";
    return STATUS_OK;
}

static enum status visit_stream(struct stream *stream, xml_visitor *visit, void *context,
                                struct error *error)
{
    const struct limits *limits = stream->package->limits;
    xmlInitParser();
    struct xml_event event = {
        .name = "",
        .reader = xmlReaderForIO(read_stream, NULL, stream, NULL, NULL, XML_PARSE_NONET)};

    enum status status = STATUS_OK;
    int progress = -1;
    if (event.reader) {
        xmlTextReaderSetErrorHandler(event.reader, ignore_complaint, NULL);
        while (status == STATUS_OK && (progress = xmlTextReaderRead(event.reader)) == 1)
            status = visit_node(&event, limits, visit, context, error);
        xmlFreeTextReader(event.reader);
    }

    if (is_over_limit(stream->package))
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")",
                    limits->max_file_size);
    if (status == STATUS_OK && (progress < 0 || stream->is_damaged))
        return FAIL(error, STATUS_INVALID, "it is damaged");
    return status;
}

enum status package_visit(struct package *package, const char *member, xml_visitor *visit,
                          void *context, struct error *error)
{
    struct stream stream = {.package = package,
                            .file = zip_fopen(package->archive, member, ZIP_FL_NOCASE)};
    if (!stream.file)
        return FAIL(error, STATUS_INVALID, "%s is missing from it, or can't be unpacked", member);

    enum status status = visit_stream(&stream, visit, context, error);
    zip_fclose(stream.file);
    if (status != STATUS_OK)
        error_wrap(error, "%s", member);
    return status;
}
