// Finds the other files in which a STEP assembly keeps its parts. STEP calls such a file a
// document, and exporters tie it to a product's definition in either of two ways:
//
//     #10=DOCUMENT_FILE('bolt.step',...);
//     #20=PRODUCT_DEFINITION(...);
//     #21=APPLIED_DOCUMENT_REFERENCE(#10,'',(#20));
//
//     #30=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',#2,#3,(#10));
#include "common/formats/cad/source.h"

#include "common/base/sets.h"
#include "common/formats/cad/entities.h"

#include <string.h>

// The places, from 0, of the parameters that are read.
enum { DOCUMENT_FILE_ID = 0 };
enum { ASSIGNMENT_ID = 0, ASSIGNMENT_ITEMS = 3 };
enum { REFERENCE_DOCUMENT = 0, REFERENCE_ITEMS = 2 };
enum { DEFINITION_DOCUMENTS = 4 };

struct reference_search {
    struct arena *arena;
    struct entities entities;
    const char **file_names; // for each entity that is a document, by its place in `entities`
    struct file_reference *references;
    size_t count;
};

static const char **file_name_of(const struct reference_search *search,
                                 const struct entity *document)
{
    return &search->file_names[document - search->entities.items];
}

// A document's own id is its file's name, unless an assignment gives it another.
static void note_file_name(struct reference_search *search, const struct entity *entity)
{
    const char *file = entity_as(entity, "DOCUMENT_FILE", "");
    if (file && !*file_name_of(search, entity))
        *file_name_of(search, entity) =
            parameter_text(search->arena, parameter_at(file, DOCUMENT_FILE_ID));

    const char *assignment = entity_as(entity, "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", "");
    const char *first_item = parameter_at(parameter_at(assignment, ASSIGNMENT_ITEMS), 0);
    const struct entity *document = parameter_entity(&search->entities, first_item);
    if (document) {
        const char *name = parameter_text(search->arena, parameter_at(assignment, ASSIGNMENT_ID));
        if (name[0])
            *file_name_of(search, document) = name;
    }
}

// The numbers of the entities in a list such as (#20,#21), up to the first item that is none.
static struct ids entities_in(const struct reference_search *search, const char *list)
{
    struct ids ids = {0};
    for (size_t i = 0;; i++) {
        const struct entity *entity = parameter_entity(&search->entities, parameter_at(list, i));
        if (!entity)
            return ids;
        ids_add(search->arena, &ids, entity->id);
    }
}

// Adds a reference from each definition to the document, if that has a file's name.
static void add_document(struct reference_search *search, const struct entity *document,
                         struct ids definitions)
{
    const char *file = *file_name_of(search, document);
    if (!file)
        return;
    EACH_ID (definition, definitions)
        *ARENA_PUSH(search->arena, search->references, search->count) =
            (struct file_reference){.definition = definition, .file = file};
}

// `documents` is a parameter that names one document, or a list of them.
static void add_documents(struct reference_search *search, const char *documents,
                          struct ids definitions)
{
    const struct entity *only = parameter_entity(&search->entities, documents);
    if (only) {
        add_document(search, only, definitions);
        return;
    }

    struct ids listed = entities_in(search, documents);
    EACH_ID (id, listed)
        add_document(search, entity_find(&search->entities, id), definitions);
}

static void add_references_of(struct reference_search *search, const struct entity *entity)
{
    const char *reference = entity_as(entity, "APPLIED_DOCUMENT_REFERENCE", "");
    if (reference)
        add_documents(search, parameter_at(reference, REFERENCE_DOCUMENT),
                      entities_in(search, parameter_at(reference, REFERENCE_ITEMS)));

    const char *definition = entity_as(entity, "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS", "");
    if (definition) {
        uint32_t id = entity->id;
        add_documents(search, parameter_at(definition, DEFINITION_DOCUMENTS),
                      (struct ids){.items = &id, .count = 1});
    }
}

size_t step_references(struct arena *arena, const char *text, struct file_reference **references)
{
    // Most files have no references, and need not be indexed.
    *references = NULL;
    if (!strstr(text, "DOCUMENT_FILE"))
        return 0;

    struct reference_search search = {.arena = arena, .entities = entities_index(arena, text)};
    search.file_names = ARENA_ARRAY(arena, const char *, search.entities.count);
    EACH_IN (entity, search.entities.items, search.entities.count)
        note_file_name(&search, entity);
    EACH_IN (entity, search.entities.items, search.entities.count)
        add_references_of(&search, entity);

    *references = search.references;
    return search.count;
}
