// A package is a ZIP archive of XML files, as a workbook or a 3MF file is. It is read in memory,
// and never unpacked to disk.
#pragma once

#include "common/model/limits.h"

struct package {
    struct zip *archive;
    const struct limits *limits;
    uint64_t unpacked; // bytes that have been read from it, which max-file-size bounds
};

// The content has to last until the package is closed.
enum status package_open(struct bytes content, const struct limits *limits, struct package *package,
                         struct error *error);
void package_close(struct package *package);

bool package_has(const struct package *package, const char *member);

// The events of an XML file, in order. An element's name comes without its namespace.
struct xml_event {
    enum { XML_OPEN, XML_TEXT, XML_CLOSE } kind;
    const char *name; // of the element; for text, of the one that holds it
    const char *text;
    struct _xmlTextReader *reader;
};

// Whether the event is of that kind, in an element of that name.
bool xml_is(const struct xml_event *event, unsigned kind, const char *name);

// An attribute of the element that opens, in any namespace, or "" if it has none. The text lasts
// until the next call, or the next event.
const char *xml_attribute(const struct xml_event *event, const char *name);

typedef enum status xml_visitor(void *context, const struct xml_event *event, struct error *error);

// Calls `visit` for each event of a member, and stops at the first failure.
enum status package_visit(struct package *package, const char *member, xml_visitor *visit,
                          void *context, struct error *error);
