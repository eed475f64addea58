#include "common/formats/design/triples.h"

#include "common/formats/design/document.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <pthread.h>

#include <stdlib.h>
#include <string.h>

// Entities are for abbreviating namespaces.
enum { LONGEST_ENTITY = 1024, MOST_EXPANSION = 1 << 28 };

static const char *past_spaces(const char *text)
{
    return text + strspn(text, " \t\r\n");
}

static bool is_xml(const char *text)
{
    text = past_spaces(text);
    // Turtle may start with an address in angle brackets, which has no space or quote in it.
    return *text == '<' &&
           (text[1] == '?' || text[1] == '!' || text[strcspn(text, " \t\r\n>")] != '>');
}

bool document_looks_like(const char *text)
{
    return strstr(text, is_xml(text) ? "RDF" : "@prefix") ||
           (!is_xml(text) && (strstr(text, "PREFIX ") || strstr(text, KB)));
}

static void note_fault(void *context, xmlError *fault)
{
    struct error *error = ((xmlParserCtxt *)context)->_private;
    if (fault->level >= XML_ERR_ERROR && error->code == STATUS_OK)
        error_set(error, STATUS_INVALID, "line %d: %.*s", fault->line,
                  (int)strcspn(fault->message, "\n"), fault->message);
}

static void declare_entity(void *context, const xmlChar *name, int type, const xmlChar *public_id,
                           const xmlChar *system_id, xmlChar *content)
{
    xmlParserCtxt *parser = context;
    if (type == XML_INTERNAL_GENERAL_ENTITY && content && !strpbrk((const char *)content, "&<") &&
        strlen((const char *)content) <= LONGEST_ENTITY) {
        xmlSAX2EntityDecl(context, name, type, public_id, system_id, content);
        return;
    }
    error_set(parser->_private, STATUS_INVALID,
              "line %d: the entity %s is not a short plain text; akin reads no other file and "
              "expands no entity within another",
              xmlSAX2GetLineNumber(context), (const char *)name);
    xmlStopParser(parser);
}

// Before Raptor sees it, which would expand whatever is declared.
static enum status check_xml(struct bytes text, struct error *error)
{
    size_t references = 0;
    for (size_t i = 0; i < text.size; i++)
        references += text.data[i] == '&';
    if (text.size > INT32_MAX || references * LONGEST_ENTITY / 16 > MOST_EXPANSION)
        return FAIL(error, STATUS_LIMIT, "the document is too large");
    xmlParserCtxt *parser = xmlNewParserCtxt();
    parser->_private = error;
    parser->sax->serror = note_fault;
    parser->sax->entityDecl = declare_entity;
    error->code = STATUS_OK;
    xmlFreeDoc(xmlCtxtReadMemory(parser, (const char *)text.data, (int)text.size, NULL, NULL,
                                 XML_PARSE_NONET | XML_PARSE_BIG_LINES));
    xmlFreeParserCtxt(parser);
    return error->code;
}

struct parsing {
    struct arena *arena;
    struct triples *triples;
    struct error *error;
    raptor_parser *parser;
    size_t bytes;
};

static const char *text_of(struct parsing *parsing, const raptor_term *term)
{
    const char *text =
        term->type == RAPTOR_TERM_TYPE_URI
            ? (const char *)raptor_uri_as_string(term->value.uri)
            : (const char *)(term->type == RAPTOR_TERM_TYPE_LITERAL ? term->value.literal.string
                                                                    : term->value.blank.string);
    parsing->bytes += text ? strlen(text) : 0;
    return text_as_utf8(parsing->arena, arena_text(parsing->arena, text ? text : ""));
}

static void take_statement(void *context, raptor_statement *statement)
{
    struct parsing *parsing = context;
    size_t place = parsing->triples->count;
    if (parsing->bytes > MOST_EXPANSION) {
        error_set(parsing->error, STATUS_LIMIT, "the document expands to more than %d bytes",
                  MOST_EXPANSION);
        raptor_parser_parse_abort(parsing->parser);
        return;
    }
    *ARENA_PUSH(parsing->arena, parsing->triples->items, parsing->triples->count) = (struct triple){
        text_of(parsing, statement->subject), text_of(parsing, statement->predicate),
        text_of(parsing, statement->object), place};
}

static void take_message(void *context, raptor_log_message *message)
{
    struct parsing *parsing = context;
    raptor_locator *place = message->locator || !parsing->parser
                                ? message->locator
                                : raptor_parser_get_locator(parsing->parser);
    if (message->level >= RAPTOR_LOG_LEVEL_ERROR && parsing->error->code == STATUS_OK)
        error_set(parsing->error, STATUS_INVALID, "line %d: %s",
                  place && place->line > 0 ? place->line : 1, message->text);
}

static int by_subject(const struct triple *triple, const char *subject, const char *predicate)
{
    int order = strcmp(triple->subject, subject);
    return order ? order : strcmp(triple->predicate, predicate);
}

static int in_order(const void *a, const void *b)
{
    const struct triple *first = a, *second = b;
    int order = by_subject(first, second->subject, second->predicate);
    return order ? order : (first->place > second->place) - (first->place < second->place);
}

static pthread_mutex_t raptor_lock = PTHREAD_MUTEX_INITIALIZER;

raptor_world *raptor_begin(void)
{
    pthread_mutex_lock(&raptor_lock);
    raptor_world *world = raptor_new_world();
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
    return world;
}

void raptor_end(raptor_world *world)
{
    raptor_free_world(world);
    pthread_mutex_unlock(&raptor_lock);
}

enum status triples_parse(struct arena *arena, struct bytes text, struct triples *triples,
                          struct error *error)
{
    bool xml = is_xml((const char *)text.data);
    struct parsing parsing = {.arena = arena, .triples = triples, .error = error};
    raptor_world *world = raptor_begin();
    *triples = (struct triples){0};
    error->code = STATUS_OK;
    if (!xml || check_xml(text, error) == STATUS_OK) {
        raptor_world_set_log_handler(world, &parsing, take_message);
        raptor_uri *base = raptor_new_uri(world, (const unsigned char *)KB);
        parsing.parser = raptor_new_parser(world, xml ? "rdfxml" : "turtle");
        raptor_parser_set_option(parsing.parser, RAPTOR_OPTION_NO_NET, NULL, 1);
        raptor_parser_set_option(parsing.parser, RAPTOR_OPTION_NO_FILE, NULL, 1);
        raptor_parser_set_option(parsing.parser, RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, NULL, 0);
        raptor_parser_set_statement_handler(parsing.parser, &parsing, take_statement);
        if ((raptor_parser_parse_start(parsing.parser, base) ||
             raptor_parser_parse_chunk(parsing.parser, text.data, text.size, 1)) &&
            error->code == STATUS_OK)
            error_set(error, STATUS_INVALID, "it is not RDF/XML or Turtle");
        raptor_free_parser(parsing.parser);
        raptor_free_uri(base);
    }
    raptor_end(world);
    if (triples->count)
        qsort(triples->items, triples->count, sizeof *triples->items, in_order);
    return error->code;
}

struct triples triples_find(struct triples all, const char *subject, const char *predicate)
{
    size_t low = 0, count = 0;
    for (size_t high = all.count; low < high;)
        if (by_subject(&all.items[(low + high) / 2], subject, predicate) < 0)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    while (low + count < all.count && by_subject(&all.items[low + count], subject, predicate) == 0)
        count++;
    return (struct triples){count ? all.items + low : NULL, count};
}

const char *triples_value(struct triples all, const char *subject, const char *predicate)
{
    struct triples found = triples_find(all, subject, predicate);
    return found.count ? found.items->object : NULL;
}
