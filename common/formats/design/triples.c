#include "common/formats/design/triples.h"

#include "common/formats/design/vocabulary.h"
#include "common/formats/design/xml_check.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// Bytes of text that the triples of one document may hold. Each repeats its URIs in full, so they
// can take far more than the document, in which prefixes abbreviate those.
enum { MOST_EXPANDED_SIZE = 1 << 28 };

// The one world is never freed. Freeing it would call xmlCleanupParser, which takes libxml2's state
// away from under a host program of libakin that uses libxml2 too.
static raptor_world *shared_world;
static pthread_mutex_t world_lock = PTHREAD_MUTEX_INITIALIZER;

static raptor_world *new_world(void)
{
    raptor_world *world = raptor_new_world();

    // Nothing is ever fetched, so Raptor need not set up its HTTP library.
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);

    // Despite their names, these two make Raptor replace the host's handlers for libxml2's errors.
    // Each parser has handlers of its own, which are enough.
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_LIBXML_GENERIC_ERROR_SAVE, 0);
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_LIBXML_STRUCTURED_ERROR_SAVE, 0);
    return world;
}

raptor_world *rdf_world_open(void)
{
    pthread_mutex_lock(&world_lock);
    if (!shared_world)
        shared_world = new_world();
    return shared_world;
}

void rdf_world_close(raptor_world *world)
{
    // A handler's context does not outlast the call that set it.
    raptor_world_set_log_handler(world, NULL, NULL);
    pthread_mutex_unlock(&world_lock);
}

bool rdf_is_xml(const char *text)
{
    text += strspn(text, " \t\r\n");
    if (text[0] != '<')
        return false;
    if (text[1] == '?' || text[1] == '!')
        return true;

    // Turtle may start with a URI in angle brackets. That has no space in it, while the first tag
    // of RDF/XML has one before its namespaces.
    return text[strcspn(text, " \t\r\n>")] != '>';
}

// What Raptor's callbacks work on.
struct parsing {
    struct arena *arena;
    raptor_parser *parser;
    int first_line; // the number that the parser gives to the first line
    struct triples *triples;
    size_t expanded_size; // bytes of text in the triples so far
    struct error *error;  // its code is STATUS_OK until something fails
};

static const unsigned char *string_of(const raptor_term *term)
{
    switch (term->type) {
    case RAPTOR_TERM_TYPE_URI:
        return raptor_uri_as_string(term->value.uri);
    case RAPTOR_TERM_TYPE_LITERAL:
        return term->value.literal.string;
    default:
        return term->value.blank.string;
    }
}

// Copies a term's text into the arena, and counts its size.
static const char *copy_term(struct parsing *parsing, const raptor_term *term)
{
    const char *text = (const char *)string_of(term);
    if (!text)
        return "";
    parsing->expanded_size += strlen(text);
    return text_as_utf8(parsing->arena, arena_text(parsing->arena, text));
}

// Raptor calls this for each statement.
static void add_statement(void *context, raptor_statement *statement)
{
    struct parsing *parsing = context;
    if (parsing->expanded_size > MOST_EXPANDED_SIZE) {
        error_set(parsing->error, STATUS_LIMIT, "the document expands to more than %d bytes",
                  MOST_EXPANDED_SIZE);
        raptor_parser_parse_abort(parsing->parser);
        return;
    }

    struct triples *triples = parsing->triples;
    struct triple triple = {.place = triples->count};
    triple.subject = copy_term(parsing, statement->subject);
    triple.predicate = copy_term(parsing, statement->predicate);
    triple.object = copy_term(parsing, statement->object);
    *ARENA_PUSH(parsing->arena, triples->items, triples->count) = triple;
}

// The line that a message is about, or else the one that the parser has reached, or else 1.
static int line_of(const struct parsing *parsing, const raptor_log_message *message)
{
    const raptor_locator *locator = message->locator;
    if (!locator && parsing->parser)
        locator = raptor_parser_get_locator(parsing->parser);
    if (!locator || locator->line < parsing->first_line)
        return 1;
    return locator->line - parsing->first_line + 1;
}

// Raptor calls this for each warning and error. The first error is kept.
static void note_message(void *context, raptor_log_message *message)
{
    struct parsing *parsing = context;
    if (message->level >= RAPTOR_LOG_LEVEL_ERROR && parsing->error->code == STATUS_OK)
        error_set(parsing->error, STATUS_INVALID, "line %d: %s", line_of(parsing, message),
                  message->text);
}

static void note_line(void *line, raptor_log_message *message)
{
    if (message->locator && message->locator->line >= 0)
        *(int *)line = message->locator->line;
}

// Raptor 2.0.15 counts the lines of Turtle from 1, and 2.0.16 from 0. A text of one faulty line
// shows how this one counts.
static int first_line_of_turtle(raptor_world *world)
{
    static const unsigned char faulty[] = "<a> <b> .";
    int line = 1;
    raptor_world_set_log_handler(world, &line, note_line);
    raptor_uri *base = raptor_new_uri(world, (const unsigned char *)KB);
    raptor_parser *parser = raptor_new_parser(world, "turtle");

    const int is_last_chunk = 1;
    if (raptor_parser_parse_start(parser, base) == 0)
        raptor_parser_parse_chunk(parser, faulty, sizeof faulty - 1, is_last_chunk);

    raptor_free_parser(parser);
    raptor_free_uri(base);
    raptor_world_set_log_handler(world, NULL, NULL);
    return line;
}

// `syntax` is Raptor's name for the text's.
static void run_parser(raptor_world *world, const char *syntax, struct bytes text,
                       struct parsing *parsing)
{
    raptor_world_set_log_handler(world, parsing, note_message);
    raptor_uri *base = raptor_new_uri(world, (const unsigned char *)KB);
    raptor_parser *parser = raptor_new_parser(world, syntax);
    parsing->parser = parser;

    raptor_parser_set_option(parser, RAPTOR_OPTION_NO_NET, NULL, 1);
    raptor_parser_set_option(parser, RAPTOR_OPTION_NO_FILE, NULL, 1);
    raptor_parser_set_option(parser, RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, NULL, 0);
    raptor_parser_set_statement_handler(parser, parsing, add_statement);

    const int is_last_chunk = 1;
    bool failed = raptor_parser_parse_start(parser, base) != 0 ||
                  raptor_parser_parse_chunk(parser, text.data, text.size, is_last_chunk) != 0;
    if (failed && parsing->error->code == STATUS_OK)
        error_set(parsing->error, STATUS_INVALID, "it is not RDF/XML or Turtle");

    raptor_free_parser(parser);
    raptor_free_uri(base);
}

// How a triple sorts against those with this subject and predicate, as strcmp would say it.
static int compare_with(const struct triple *triple, const char *subject, const char *predicate)
{
    int order = strcmp(triple->subject, subject);
    return order != 0 ? order : strcmp(triple->predicate, predicate);
}

static int compare_triples(const void *a, const void *b)
{
    const struct triple *first = a;
    const struct triple *second = b;
    int order = compare_with(first, second->subject, second->predicate);
    if (order != 0 || first->place == second->place)
        return order;
    return first->place < second->place ? -1 : 1;
}

// A file in UTF-16 has been converted by now, but its XML declaration still names that encoding,
// which libxml2 would believe. This gives the text with the declaration blanked out.
static struct bytes without_stale_declaration(struct arena *arena, struct bytes text)
{
    const char *start = (const char *)text.data;
    const char *end = text_starts_with(start, "<?xml") ? strstr(start, "?>") : NULL;
    if (!end)
        return text;
    size_t length = (size_t)(end - start) + strlen("?>");
    if (!strcasestr(arena_slice(arena, start, length), "UTF-16"))
        return text;

    char *copy = ARENA_ARRAY(arena, char, text.size + 1);
    memcpy(copy, start, text.size);
    for (size_t i = 0; i < length; i++)
        if (copy[i] != '\n')
            copy[i] = ' ';
    return (struct bytes){.data = (const uint8_t *)copy, .size = text.size};
}

enum status triples_parse(struct arena *arena, struct bytes text, struct triples *triples,
                          struct error *error)
{
    struct parsing parsing = {.arena = arena, .first_line = 1, .triples = triples, .error = error};
    *triples = (struct triples){0};
    error->code = STATUS_OK;
    text = without_stale_declaration(arena, text);

    raptor_world *world = rdf_world_open();
    if (!rdf_is_xml((const char *)text.data)) {
        parsing.first_line = first_line_of_turtle(world);
        run_parser(world, "turtle", text, &parsing);
    } else if (xml_check(text, error) == STATUS_OK) {
        run_parser(world, "rdfxml", text, &parsing);
    }
    rdf_world_close(world);

    if (triples->count > 0)
        qsort(triples->items, triples->count, sizeof *triples->items, compare_triples);
    return error->code;
}

struct triples triples_find(struct triples all, const char *subject, const char *predicate)
{
    size_t first = 0;
    size_t high = all.count;
    while (first < high) {
        size_t middle = first + (high - first) / 2;
        if (compare_with(&all.items[middle], subject, predicate) < 0)
            first = middle + 1;
        else
            high = middle;
    }

    size_t end = first;
    while (end < all.count && compare_with(&all.items[end], subject, predicate) == 0)
        end++;
    if (end == first)
        return (struct triples){0};
    return (struct triples){.items = &all.items[first], .count = end - first};
}

const char *triples_value(struct triples all, const char *subject, const char *predicate)
{
    struct triples found = triples_find(all, subject, predicate);
    return found.count > 0 ? found.items[0].object : NULL;
}
