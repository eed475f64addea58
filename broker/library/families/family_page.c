// Makes the reply to a request for families. With a limit that is a page of one family's branches,
// or of a leaf's parts. Without one it is all that lies below the family.
#include "broker/library/families/family_work.h"

#include "broker/library/cursor.h"

#include <inttypes.h>
#include <string.h>

enum { ROOT = 0 };

// Where a page starts.
struct family_cursor {
    uint32_t skipped;  // of branches
    const char *after; // the last part that was shown
};

SCHEMA(family_cursor, SCHEMA_ROW, FIELD(family_cursor, skipped), FIELD(family_cursor, after));

struct page_maker {
    struct arena *arena;
    const struct families_request *asked;
    const struct family_work *work;
    const struct drawn_tree *tree;
    struct families_reply *reply;
    uint32_t family; // the one that is looked into
    struct family_cursor from;

    // For each leaf of a sampled tree, where its parts are wanted: indices of the answer's members.
    struct ids *leaf_members;
};

static struct family_tally tally_of(const struct page_maker *maker, uint32_t family)
{
    if (drawn_tree_is_sampled(maker->tree))
        return maker->work->tallies[family];
    return maker->tree->families[family].tally;
}

// An id has some of the tree's in it, so that it is never taken for one of another tree.
static const char *id_of(const struct page_maker *maker, uint32_t family)
{
    return arena_format(maker->arena, "%08" PRIx32 "-%" PRIu32, (uint32_t)maker->tree->header.id,
                        family);
}

static enum status find_family(struct request *request, struct page_maker *maker,
                               struct error *error)
{
    const char *id = maker->asked->family;
    const char *dash = strchr(id, '-');
    uint64_t index;
    if (!dash || !text_to_whole(dash + 1, &index))
        return FAIL(error, STATUS_USAGE, "--family takes the `id` of a family");
    maker->family = (uint32_t)index;
    if (index < maker->tree->header.family_count && text_equal(id, id_of(maker, maker->family)))
        return STATUS_OK;

    struct reply_coverage coverage = catalog_rounds_coverage(request, &maker->work->rounds, 0);
    if (!coverage.complete)
        return failure_raise(coverage.errors, error);
    return FAIL(error, STATUS_NOT_FOUND,
                "the families have been drawn anew since %s was listed; start from the top", id);
}

static enum status start_page(struct request *request, struct page_maker *maker,
                              struct error *error)
{
    const struct family_work *work = request->state;
    *maker = (struct page_maker){.arena = &request->arena,
                                 .asked = request->body,
                                 .work = work,
                                 .tree = &work->tree,
                                 .reply = request->reply,
                                 .family = ROOT};
    if (maker->asked->from && maker->asked->limit == 0)
        return FAIL(error, STATUS_USAGE, "--from goes with --limit");
    if (maker->asked->from)
        TRY(cursor_read(maker->arena, maker->asked->from, &family_cursor_schema, &maker->from,
                        error));
    return maker->asked->family ? find_family(request, maker, error) : STATUS_OK;
}

static bool looks_into_leaf(const struct page_maker *maker)
{
    return maker->asked->family && maker->tree->families[maker->family].branch_count == 0;
}

// The names of a leaf's parts, as far as they were asked for.
static size_t list_parts(const struct page_maker *maker, uint32_t leaf, const char ***names)
{
    const struct drawn_tree *tree = maker->tree;
    const struct drawn_family *family = &tree->families[leaf];
    size_t count = maker->leaf_members ? maker->leaf_members[leaf].count : family->tally.count;
    *names = ARENA_ARRAY(maker->arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        if (maker->leaf_members)
            (*names)[i] = maker->work->answer.members[maker->leaf_members[leaf].items[i]].name;
        else
            (*names)[i] = tree->texts + tree->members[family->first_member + i];
    }
    return count;
}

// The largest first.
static struct ids branches_of(const struct page_maker *maker, uint32_t index)
{
    const struct drawn_family *family = &maker->tree->families[index];
    struct keyed *by_size = ARENA_ARRAY(maker->arena, struct keyed, family->branch_count);
    for (uint32_t i = 0; i < family->branch_count; i++) {
        uint32_t branch = family->first_branch + i;
        by_size[i] = (struct keyed){.key = -(double)tally_of(maker, branch).count, .id = branch};
    }
    keyed_sort(by_size, family->branch_count);

    struct ids branches = {0};
    EACH_IN (branch, by_size, family->branch_count)
        ids_add(maker->arena, &branches, branch->id);
    return branches;
}

static void add_family(const struct page_maker *maker, uint32_t index, uint32_t depth)
{
    const struct drawn_family *family = &maker->tree->families[index];
    struct family_tally tally = tally_of(maker, index);
    struct listed_family listed = {.id = id_of(maker, index),
                                   .typical = maker->tree->texts + family->typical,
                                   .count = tally.count,
                                   .likeness = score_round(tally.least_likeness),
                                   .depth = depth};
    bool wants_all_levels = maker->asked->limit == 0;
    if (wants_all_levels && family->branch_count == 0)
        listed.part_count = list_parts(maker, index, &listed.parts);
    *ARENA_PUSH(maker->arena, maker->reply->families, maker->reply->family_count) = listed;

    if (wants_all_levels) {
        struct ids branches = branches_of(maker, index);
        EACH_ID (branch, branches)
            add_family(maker, branch, depth + 1);
    }
}

// The root is all the parts, and is shown only where those are all one family.
static void add_branches(const struct page_maker *maker)
{
    struct ids branches = branches_of(maker, maker->family);
    if (branches.count == 0)
        ids_add(maker->arena, &branches, ROOT);
    maker->reply->total = branches.count;

    size_t end = branches.count;
    if (maker->asked->limit > 0 && (size_t)maker->from.skipped + maker->asked->limit < end) {
        end = (size_t)maker->from.skipped + maker->asked->limit;
        struct family_cursor next = {.skipped = (uint32_t)end};
        maker->reply->next = cursor_write(maker->arena, &family_cursor_schema, &next);
    }
    for (size_t i = maker->from.skipped; i < end; i++)
        add_family(maker, branches.items[i], 0);
}

// A leaf's parts come by name.
static void add_leaf_parts(const struct page_maker *maker)
{
    const char **names;
    size_t name_count = list_parts(maker, maker->family, &names);
    struct family_member *later = ARENA_ARRAY(maker->arena, struct family_member, name_count);
    size_t later_count = 0;
    EACH_IN (name, names, name_count)
        if (!maker->from.after || strcmp(*name, maker->from.after) > 0)
            later[later_count++].name = *name;

    struct families_reply *reply = maker->reply;
    size_t limit = maker->asked->limit > 0 ? maker->asked->limit : SIZE_MAX;
    reply->total = tally_of(maker, maker->family).count;
    reply->parts = names;
    reply->part_count = family_members_keep_first(later, later_count, limit);
    for (size_t i = 0; i < reply->part_count; i++)
        names[i] = later[i].name;
    if (reply->part_count < later_count) {
        struct family_cursor next = {.after = names[reply->part_count - 1]};
        reply->next = cursor_write(maker->arena, &family_cursor_schema, &next);
    }
}

static void finish_page(struct request *request, const struct page_maker *maker)
{
    const struct family_work *work = maker->work;
    maker->reply->coverage = catalog_rounds_coverage(request, &work->rounds, work->searched);
    if (maker->tree->header.family_count == 0)
        return;
    if (looks_into_leaf(maker))
        add_leaf_parts(maker);
    else
        add_branches(maker);
}

static enum status take_members(struct store_session *session, struct request *request,
                                struct error *error)
{
    (void)session;
    struct family_work *work = request->state;
    struct page_maker maker;
    TRY(start_page(request, &maker, error));

    struct family_answer *answer = &work->answer;
    size_t family_count = work->tree.header.family_count;
    family_members_keep_first(answer->members, answer->member_count, SIZE_MAX);
    maker.leaf_members = ARENA_ARRAY(maker.arena, struct ids, family_count);
    for (uint32_t i = 0; i < answer->member_count; i++)
        if (answer->members[i].leaf < family_count)
            ids_add(maker.arena, &maker.leaf_members[answer->members[i].leaf], i);
    finish_page(request, &maker);
    return STATUS_OK;
}

enum status give_family_page(struct store_session *session, struct request *request,
                             struct error *error)
{
    struct page_maker maker;
    TRY(start_page(request, &maker, error));
    uint32_t limit = maker.asked->limit;
    bool shows_parts =
        maker.tree->header.family_count > 0 && (limit == 0 || looks_into_leaf(&maker));
    if (!shows_parts || !drawn_tree_is_sampled(maker.tree)) {
        finish_page(request, &maker);
        return STATUS_OK;
    }

    // One part more than the page holds tells whether there is a next.
    struct family_question question = {
        .kind = ASK_MEMBERS,
        .leaf = looks_into_leaf(&maker) ? maker.family : ROOT,
        .after = maker.from.after,
        .limit = limit > 0 && limit < UINT32_MAX ? limit + 1 : UINT32_MAX,
    };
    family_work_ask(session->library, request, question, take_members);
    return STATUS_OK;
}
