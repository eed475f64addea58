// Gets the tree of families for a scope. It is kept in a cache file for as long as its sample
// (family_question.h) stays the same. Its tallies are kept in another, for one state of the
// library.
//
// 1. The workers count the parts. If the tallies are current, that is all.
// 2. Otherwise they also give checksums, which tell whether the sample has changed.
// 3. If it has, they send it, and the tree is drawn anew.
// 4. If the sample is not all the parts, they sort those into the tree, and tally them.
#include "broker/library/handlers.h"

#include "broker/library/changed_names.h"
#include "broker/library/families/family_work.h"
#include "broker/library/page_entries.h"

#include <stdlib.h>
#include <string.h>

// A sample has about this many parts at most, and unless it is all of them about half as many at
// least. A larger one would give rarer families their own branches, and take longer to draw.
enum { LARGEST_SAMPLE = 10000 };

// The tallies follow it, if the tree is sampled.
struct tally_header {
    uint64_t tree_id;
    struct log_position position;
};

static struct cache_key key_for(const struct store_session *session, const struct request *request,
                                const char *kind)
{
    const struct family_work *work = request->state;
    return library_cache_key(session->library, kind, &work->rounds.query.scope);
}

static enum status save_tallies(struct store_session *session, struct request *request,
                                struct error *error)
{
    const struct family_work *work = request->state;
    struct tally_header header = {.tree_id = work->tree.header.id,
                                  .position = work->rounds.query.head.position};
    struct buffer bytes = {0};
    buffer_append(&bytes, &header, sizeof header);
    if (drawn_tree_is_sampled(&work->tree))
        buffer_append(&bytes, work->tallies,
                      work->tree.header.family_count * sizeof *work->tallies);
    if (catalog_rounds_are_complete(&work->rounds))
        library_cache_put(session->library, key_for(session, request, "family tallies"),
                          buffer_bytes(&bytes));
    buffer_clear(&bytes);
    return give_family_page(session, request, error);
}

// Step 4.

static enum status take_tallies(struct store_session *session, struct request *request,
                                struct error *error)
{
    struct family_work *work = request->state;
    size_t count = work->tree.header.family_count;
    work->tallies = work->answer.tallies;
    if (work->answer.tally_count == 0)
        work->tallies = ARENA_ARRAY(&request->arena, struct family_tally, count);
    else if (work->answer.tally_count != count)
        return FAIL(error, STATUS_INTERNAL, "a worker has tallied another tree of families");
    return save_tallies(session, request, error);
}

static enum status tally_if_sampled(struct store_session *session, struct request *request,
                                    struct error *error)
{
    const struct family_work *work = request->state;
    if (!drawn_tree_is_sampled(&work->tree) || work->tree.header.family_count == 0)
        return save_tallies(session, request, error);
    family_work_ask(session->library, request, (struct family_question){.kind = ASK_TALLIES},
                    take_tallies);
    return STATUS_OK;
}

// Step 3.

// A part of the sample, with where the catalog has it.
struct ordered_part {
    const char *file;
    uint32_t place_in_file;
    const struct sampled_part *part;
};

static int compare_in_catalog(const void *a, const void *b)
{
    const struct ordered_part *first = a;
    const struct ordered_part *second = b;
    int order = strcmp(first->file, second->file);
    if (order != 0)
        return order;
    return (first->place_in_file > second->place_in_file) -
           (first->place_in_file < second->place_in_file);
}

// The tree depends on the order of its parts, which is that of `list`. Only for a name with a #
// does that take a look into the catalog.
static enum status order_sample(struct store_session *session, struct request *request,
                                struct sampled_part **sample, struct error *error)
{
    struct arena *arena = &request->arena;
    const struct family_work *work = request->state;
    size_t count = work->answer.sample_count;
    struct ordered_part *ordered = ARENA_ARRAY(arena, struct ordered_part, count);
    const char **products = ARENA_ARRAY(arena, const char *, count);
    struct ids owners = {0};
    for (uint32_t i = 0; i < count; i++) {
        const struct sampled_part *part = &work->answer.sample[i];
        ordered[i] = (struct ordered_part){.file = part->name, .part = part};
        if (strchr(part->name, '#') && work->question.halvings == 0) {
            products[owners.count] = part->name;
            ids_add(arena, &owners, i);
        }
    }

    struct page_entries entries;
    TRY(page_entries_read(session, request, work->rounds.query.head.position, products,
                          owners.count, &entries, error));
    for (size_t i = 0; i < owners.count; i++) {
        if (entries.parts[i].name) {
            ordered[owners.items[i]].file = entries.parts[i].file;
            ordered[owners.items[i]].place_in_file = entries.places_in_file[i];
        }
    }
    qsort(ordered, count, sizeof *ordered, compare_in_catalog);

    *sample = ARENA_ARRAY(arena, struct sampled_part, count);
    for (size_t i = 0; i < count; i++)
        (*sample)[i] = *ordered[i].part;
    return STATUS_OK;
}

static uint64_t tree_id_of(const struct family_answer *answer, uint32_t halvings)
{
    return quick_hash(&answer->checksums[halvings], sizeof *answer->checksums, halvings) | 1;
}

static enum status draw_tree(struct store_session *session, struct request *request,
                             struct error *error)
{
    struct family_work *work = request->state;
    uint32_t halvings = work->question.halvings;
    struct sampled_part *sample;
    TRY(order_sample(session, request, &sample, error));
    drawn_tree_make(&work->tree, tree_id_of(&work->answer, halvings), halvings, sample,
                    work->answer.sample_count);
    if (catalog_rounds_are_complete(&work->rounds))
        library_cache_put(session->library, key_for(session, request, "family tree"),
                          buffer_bytes(&work->tree.made));
    return tally_if_sampled(session, request, error);
}

// Step 2.
static enum status take_checksums(struct store_session *session, struct request *request,
                                  struct error *error)
{
    struct family_work *work = request->state;
    work->searched = work->answer.searched;
    uint32_t halvings = 0;
    while (work->searched > (uint64_t)LARGEST_SAMPLE << halvings && halvings + 1 < SAMPLE_HALVINGS)
        halvings++;

    if (work->tree.header.id == tree_id_of(&work->answer, halvings))
        return tally_if_sampled(session, request, error);
    struct family_question question = {.kind = ASK_SAMPLE, .halvings = halvings};
    family_work_ask(session->library, request, question, draw_tree);
    return STATUS_OK;
}

// Step 1.

static enum status take_count(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct family_work *work = request->state;
    work->searched = work->answer.searched;
    return give_family_page(session, request, error);
}

// Opens the tree, and gives whether its tallies are current.
static bool open_files(struct store_session *session, struct request *request)
{
    struct family_work *work = request->state;
    struct cache_file file;
    if (!library_cache_open(session->library, key_for(session, request, "family tree"), &file))
        return false;
    drawn_tree_adopt(&work->tree, file);
    if (!library_cache_open(session->library, key_for(session, request, "family tallies"),
                            &work->tally_file))
        return false;

    const struct tally_header *header = (const struct tally_header *)work->tally_file.content.data;
    work->tallies = (const struct family_tally *)(header + 1);
    return header->tree_id == work->tree.header.id &&
           log_positions_equal(header->position, work->rounds.query.head.position);
}

static void release_work(void *state)
{
    struct family_work *work = state;
    drawn_tree_clear(&work->tree);
    cache_file_close(&work->tally_file);
}

enum status handle_families(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct families_request *asked = request->body;
    struct family_work *work = ARENA_NEW(&request->arena, struct family_work);
    request_set_state(request, work, release_work);
    TRY(catalog_rounds_begin(session, request, asked->prefix, asked->where, asked->timeout,
                             &work->rounds, error));

    if (open_files(session, request))
        family_work_ask(session->library, request,
                        (struct family_question){.kind = ASK_FAMILY_COUNT}, take_count);
    else
        family_work_ask(session->library, request,
                        (struct family_question){.kind = ASK_SAMPLE_CHECKSUMS}, take_checksums);
    return STATUS_OK;
}
