#include "worker/catalog/page.h"

#include <assert.h>

struct page page_new(struct arena *arena, const struct listing_question *question, size_t room)
{
    assert(room > 0);
    return (struct page){.from = question->from,
                         .descends = question->descends,
                         .places = ARENA_ARRAY(arena, struct listing_place, room),
                         .room = room};
}

bool page_has_room_for(const struct page *page, const struct sort_key *key)
{
    return page->count < page->room ||
           sort_key_order(key, &page->places[0].key, page->descends) <= 0;
}

struct range page_rows_from_start(const struct page *page, const struct column *names,
                                  const struct sort_key *key)
{
    struct range rows = column_all_values(names);
    int order = page->from ? sort_key_order(key, &page->from->key, page->descends) : 1;
    if (order != 0)
        return order > 0 ? rows : (struct range){0};

    struct range at_start = column_find_text(names, page->from->name ? page->from->name : "");
    if (page->descends)
        rows.end = at_start.end;
    else
        rows.first = at_start.first;
    return rows;
}

static bool comes_before(const struct page *page, const struct listing_place *a,
                         const struct listing_place *b)
{
    return listing_place_order(a, b, page->descends) < 0;
}

// Puts a place on top of the heap of the first `count`, and lets it sink to where it belongs.
static void replace_top(struct page *page, size_t count, struct listing_place place)
{
    struct listing_place *heap = page->places;
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        if (child + 1 < count && comes_before(page, &heap[child], &heap[child + 1]))
            child++;
        if (!comes_before(page, &place, &heap[child]))
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = place;
}

static void push(struct page *page, struct listing_place place)
{
    struct listing_place *heap = page->places;
    size_t at = page->count++;
    while (at > 0 && comes_before(page, &heap[(at - 1) / 2], &place)) {
        heap[at] = heap[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    heap[at] = place;
}

bool page_offer(struct page *page, struct listing_place place)
{
    if (page->count < page->room)
        push(page, place);
    else if (comes_before(page, &place, &page->places[0]))
        replace_top(page, page->count, place);
    else
        return false;
    return true;
}

// Rows are in the order of their names, so once one lies beyond the end, all the rest do.
void page_offer_rows(struct page *page, const struct column *names, struct bitmap rows,
                     struct sort_key key)
{
    struct range rest = page_rows_from_start(page, names, &key);
    size_t row;
    while (bitmap_take(rows, &rest, page->descends, &row))
        if (!page_offer(page, (struct listing_place){.key = key, .name = column_text(names, row)}))
            return;
}

void page_finish(struct page *page)
{
    for (size_t count = page->count; count > 1; count--) {
        struct listing_place last = page->places[0];
        replace_top(page, count - 1, page->places[count - 1]);
        page->places[count - 1] = last;
    }
}
