#include "broker/library/duplicates/copy_page.h"

#include "broker/library/cursor.h"
#include "broker/library/duplicates/named_copies.h"

// A row of the listing, in terms that outlast it. Zeroed, it lies before all rows.
struct row_mark {
    double key;
    const char *first, *first_body, *second, *second_body;
};

struct copy_cursor {
    enum duplicate_order sort;
    struct row_mark group, pair;
    uint64_t skipped; // in place of those, where `from` is a number
};

SCHEMA(row_mark, SCHEMA_ROW, FIELD(row_mark, key), FIELD(row_mark, first),
       FIELD(row_mark, first_body), FIELD(row_mark, second), FIELD(row_mark, second_body));

SCHEMA(copy_cursor, SCHEMA_ROW, FIELD(copy_cursor, sort, .choices = duplicate_order_names),
       FIELD(copy_cursor, group, .schema = &row_mark_schema),
       FIELD(copy_cursor, pair, .schema = &row_mark_schema));

static enum status read_cursor(struct request *request, struct copy_cursor *cursor,
                               struct error *error)
{
    const struct duplicates_request *asked = request->body;
    *cursor = (struct copy_cursor){0};
    if (!asked->from || text_to_whole(asked->from, &cursor->skipped))
        return STATUS_OK;
    TRY(cursor_read(&request->arena, asked->from, &copy_cursor_schema, cursor, error));
    if (cursor->sort != asked->sort)
        return FAIL(error, STATUS_USAGE, "--from is from a list with another --sort");
    return STATUS_OK;
}

enum status copy_page_check_start(struct request *request, struct error *error)
{
    struct copy_cursor cursor;
    return read_cursor(request, &cursor, error);
}

// A group's mark has no second member.
static struct row_mark mark_of(const struct copy_index *index, const struct copy_row *row)
{
    struct row_mark mark = {.key = row->key,
                            .first = copy_member_name(index, row->first),
                            .first_body = copy_member_body(index, row->first)};
    if (row->second != row->first) {
        mark.second = copy_member_name(index, row->second);
        mark.second_body = copy_member_body(index, row->second);
    }
    return mark;
}

static bool comes_after(struct row_mark row, struct row_mark mark)
{
    if (row.key != mark.key)
        return row.key < mark.key;
    int order = part_names_compare(row.first, row.first_body, mark.first, mark.first_body);
    if (order == 0 && row.second && mark.second)
        order = part_names_compare(row.second, row.second_body, mark.second, mark.second_body);
    return order > 0;
}

// The rows of one list that are on the page.
struct page_rows {
    const struct copy_row *rows;
    size_t count;
    bool has_more;
    struct row_mark last; // of all the rows up to the end of the page
};

static size_t count_rows_up_to(const struct copy_index *index, const struct copy_row *rows,
                               size_t count, struct row_mark mark)
{
    size_t low = 0;
    size_t high = mark.first ? count : 0;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (comes_after(mark_of(index, &rows[middle]), mark))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static struct page_rows find_rows(const struct request *request, const struct copy_row *rows,
                                  size_t count, struct row_mark mark, uint64_t skipped)
{
    const struct duplicates_request *asked = request->body;
    const struct copy_work *work = request->state;
    size_t first = skipped < count ? skipped : count;
    if (skipped == 0)
        first = count_rows_up_to(&work->index, rows, count, mark);

    size_t end = count - first > asked->limit ? first + asked->limit : count;
    struct page_rows page = {.rows = rows + first, .count = end - first, .has_more = end < count};
    if (end > 0)
        page.last = mark_of(&work->index, &rows[end - 1]);
    return page;
}

// The parts of all the page's groups and pairs, one after the other.
struct page_parts {
    struct arena *arena;
    const struct copy_index *index;
    struct named_copy *items;
    size_t count;
};

static void add_part(struct page_parts *parts, uint32_t member)
{
    *ARENA_PUSH(parts->arena, parts->items, parts->count) =
        (struct named_copy){.part.name = copy_member_name(parts->index, member),
                            .body = copy_member_body(parts->index, member)};
}

// Gives how many it has added. Where the group is cut short, its preferred members come first.
static size_t add_group_parts(struct page_parts *parts, const uint32_t *members, size_t count,
                              size_t limit)
{
    bool is_cut_short = limit > 0 && limit < count;
    size_t wanted = is_cut_short ? limit : count;
    size_t end = parts->count + wanted;
    for (size_t i = 0; is_cut_short && i < count && parts->count < end; i++)
        if (parts->index->members[members[i]].is_preferred)
            add_part(parts, members[i]);
    for (size_t i = 0; parts->count < end; i++)
        if (!is_cut_short || !parts->index->members[members[i]].is_preferred)
            add_part(parts, members[i]);
    return wanted;
}

// Takes the next few parts from the list, and gives how many of them are still in the library.
static size_t take_parts(struct named_copy **list, size_t count, struct named_copy **taken)
{
    *taken = *list;
    size_t kept = 0;
    EACH_IN (copy, *list, count)
        if (copy->part.name)
            (*taken)[kept++] = *copy;
    *list += count;
    return kept;
}

static struct duplicate_pair pair_of(const struct copy_index *index, const struct copy_row *row)
{
    return (struct duplicate_pair){.relation = part_relation_names[row->relation],
                                   .score = row->score,
                                   .scale =
                                       scale_of_pair(row->relation, index->members[row->first].area,
                                                     index->members[row->second].area)};
}

static enum status fill_page(struct store_session *session, struct request *request,
                             struct page_rows groups, struct page_rows pairs, bool *are_current,
                             struct error *error)
{
    struct arena *arena = &request->arena;
    const struct duplicates_request *asked = request->body;
    const struct copy_work *work = request->state;
    struct duplicates_reply *reply = request->reply;

    struct page_parts parts = {.arena = arena, .index = &work->index};
    EACH_IN (row, groups.rows, groups.count)
        *ARENA_PUSH(arena, reply->groups, reply->group_count) = (struct duplicate_group){
            .part_count = add_group_parts(&parts, work->listing.members + row->first_member,
                                          row->member_count, asked->member_limit),
            .count = row->member_count,
            .process_differs = row->process_differs};
    EACH_IN (row, pairs.rows, pairs.count) {
        add_part(&parts, row->first);
        add_part(&parts, row->second);
    }
    TRY(named_copies_read(session, request, parts.items, parts.count, are_current, error));

    EACH_IN (group, reply->groups, reply->group_count)
        group->part_count = take_parts(&parts.items, group->part_count, &group->parts);
    EACH_IN (row, pairs.rows, pairs.count) {
        struct duplicate_pair pair = pair_of(&work->index, row);
        pair.part_count = take_parts(&parts.items, 2, &pair.parts);
        if (pair.part_count == 2)
            *ARENA_PUSH(arena, reply->related, reply->related_count) = pair;
    }
    return STATUS_OK;
}

enum status copy_page_read(struct store_session *session, struct request *request,
                           struct duplicates_reply *reply, bool *are_current, struct error *error)
{
    const struct duplicates_request *asked = request->body;
    const struct copy_work *work = request->state;
    const struct copy_listing *listing = &work->listing;
    struct duplicate_totals totals = listing->header.totals;
    struct copy_cursor from;
    TRY(read_cursor(request, &from, error));
    struct page_rows groups =
        find_rows(request, listing->groups, totals.groups, from.group, from.skipped);
    struct page_rows pairs =
        find_rows(request, listing->pairs, totals.related, from.pair, from.skipped);

    *reply = (struct duplicates_reply){.total = totals.groups + totals.related, .totals = totals};
    struct copy_cursor next = {.sort = asked->sort, .group = groups.last, .pair = pairs.last};
    if (groups.has_more || pairs.has_more)
        reply->next = cursor_write(&request->arena, &copy_cursor_schema, &next);
    return fill_page(session, request, groups, pairs, are_current, error);
}
