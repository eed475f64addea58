#include "common/formats/design/xml_check.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <string.h>

// Together these bound what the entities of a document can expand to.
enum {
    LONGEST_ENTITY = 1024,     // bytes, which is ample for a namespace
    MOST_AMPERSANDS = 1 << 22, // in a document; each may be the use of an entity
};

static size_t count_ampersands(struct bytes text)
{
    size_t count = 0;
    EACH_IN (byte, text.data, text.size)
        if (*byte == '&')
            count++;
    return count;
}

// libxml2 calls this for each warning and error. The first error is kept.
static void note_fault(void *context, xmlError *fault)
{
    xmlParserCtxt *parser = context;
    struct error *error = parser->_private;
    if (fault->level < XML_ERR_ERROR || error->code != STATUS_OK)
        return;

    int first_line_length = (int)strcspn(fault->message, "\n");
    error_set(error, STATUS_INVALID, "line %d: %.*s", fault->line, first_line_length,
              fault->message);
}

static bool is_short_plain_text(const char *content)
{
    return content && !strpbrk(content, "&<") && strlen(content) <= LONGEST_ENTITY;
}

// libxml2 calls this for each entity that is declared.
static void declare_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                           const xmlChar *system_id, xmlChar *content)
{
    if (type == XML_INTERNAL_GENERAL_ENTITY && is_short_plain_text((const char *)content)) {
        xmlSAX2EntityDecl(context, name, type, public_id, system_id, content);
        return;
    }

    xmlParserCtxt *parser = context;
    error_set(parser->_private, STATUS_INVALID,
              "line %d: the entity %s is not a short plain text; akin reads no other file and "
              "expands no entity within another",
              xmlSAX2GetLineNumber(context), (const char *)name);
    xmlStopParser(parser);
}

enum status xml_check(struct bytes text, struct error *error)
{
    // libxml2 takes the size as an int.
    if (text.size > INT32_MAX || count_ampersands(text) > MOST_AMPERSANDS)
        return FAIL(error, STATUS_LIMIT, "the document is too large");

    xmlParserCtxt *parser = xmlNewParserCtxt();
    parser->_private = error;
    parser->sax->serror = note_fault;
    parser->sax->entityDecl = declare_entity;

    error->code = STATUS_OK;
    xmlDoc *document = xmlCtxtReadMemory(parser, (const char *)text.data, (int)text.size, NULL,
                                         NULL, XML_PARSE_NONET | XML_PARSE_BIG_LINES);
    xmlFreeDoc(document);
    xmlFreeParserCtxt(parser);
    return error->code;
}
