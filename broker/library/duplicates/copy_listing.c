// A group is listed if it has two members or more. Of the groups of one class, one is paired with
// each of the others. Each link gives a pair too. Two things are not worth telling: that the bodies
// of two parts are copies where the parts are, and that two meshes are exports of one solid where
// other pairs show it.
#include "broker/library/duplicates/copy_listing.h"

#include "broker/library/duplicates/thresholds.h"

#include <stdlib.h>

struct lister {
    struct arena arena;
    const struct copy_index *index;
    const struct copy_groups *groups;
    enum duplicate_order order;
    bool lists_dismissed;

    struct buffer group_rows, pair_rows, members;
    struct duplicate_totals totals;
};

static const struct copy_member *member_at(const struct lister *lister, uint32_t member)
{
    return &lister->index->members[member];
}

static bool are_of_one_part(const struct lister *lister, uint32_t a, uint32_t b)
{
    return text_equal(copy_member_name(lister->index, a), copy_member_name(lister->index, b));
}

// Whether both are bodies, of one part or of two that are copies as a whole.
static bool follows_from_owners(const struct lister *lister, uint32_t a, uint32_t b)
{
    if (!member_at(lister, a)->body || !member_at(lister, b)->body)
        return false;
    if (are_of_one_part(lister, a, b))
        return true;
    const struct copy_index *index = lister->index;
    const struct copy_member *ours = copy_index_find(index, copy_member_name(index, a), NULL);
    const struct copy_member *theirs = copy_index_find(index, copy_member_name(index, b), NULL);
    return ours && theirs && ours->place.set.class_id == theirs->place.set.class_id;
}

static bool is_notable(const struct lister *lister, const uint32_t *members, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (!follows_from_owners(lister, members[0], members[i]))
            return true;
    return false;
}

static bool is_dismissed_with_all(const struct lister *lister, const struct copy_group *group,
                                  uint32_t member)
{
    EACH_IN (other, group->members, group->member_count)
        if (!copy_members_share_dismissal(lister->index, member, *other))
            return false;
    return true;
}

// It is the usual case, and is told without going through all the pairs of a large group.
static bool was_dismissed_as_a_whole(const struct lister *lister, const struct copy_group *group)
{
    const struct copy_member *first = member_at(lister, group->members[0]);
    EACH_IN (held, lister->index->dismissals + first->first_dismissal, first->dismissal_count) {
        size_t holders = 0;
        while (holders < group->member_count &&
               copy_member_holds_dismissal(lister->index, group->members[holders], *held))
            holders++;
        if (holders == group->member_count)
            return true;
    }
    return false;
}

// The members that are still in a pair which has not been dismissed.
static struct ids open_members(struct lister *lister, const struct copy_group *group)
{
    struct ids open = {0};
    if (was_dismissed_as_a_whole(lister, group))
        return open;
    EACH_IN (member, group->members, group->member_count)
        if (!group->has_dismissals || !is_dismissed_with_all(lister, group, *member))
            ids_add(&lister->arena, &open, *member);
    return open;
}

static void add_group_row(struct lister *lister, const uint32_t *members, size_t count)
{
    const struct copy_member *first = member_at(lister, members[0]);
    struct copy_row row = {.first = members[0],
                           .second = members[0],
                           .relation = RELATION_IDENTICAL,
                           .score = 1,
                           .first_member = (uint32_t)(lister->members.size / sizeof *members),
                           .member_count = (uint32_t)count};
    if (lister->order == DUPLICATES_BY_COUNT)
        row.key = (double)count;
    else if (lister->order == DUPLICATES_BY_VOLUME)
        row.key = first->volume;
    EACH_IN (member, members, count)
        if (member_at(lister, *member)->place.finish != first->place.finish)
            row.process_differs = true;

    buffer_append(&lister->members, members, count * sizeof *members);
    buffer_append(&lister->group_rows, &row, sizeof row);
    lister->totals.groups++;
    lister->totals.surplus += count - 1;
}

// A group that has lost members to dismissals is listed whole among the dismissed, to be undone.
static void list_group(struct lister *lister, const struct copy_group *group)
{
    if (!is_notable(lister, group->members, group->member_count))
        return;
    struct ids open = open_members(lister, group);
    bool has_dismissed = open.count < group->member_count;
    if (has_dismissed)
        lister->totals.dismissed++;

    if (lister->lists_dismissed && has_dismissed)
        add_group_row(lister, group->members, group->member_count);
    else if (!lister->lists_dismissed && is_notable(lister, open.items, open.count))
        add_group_row(lister, open.items, open.count);
}

// Two groups are dismissed as a pair by any member of each, which are then given.
static bool find_dismissal(const struct lister *lister, const struct copy_group *a,
                           const struct copy_group *b, uint32_t *ours, uint32_t *theirs)
{
    if (!a->has_dismissals || !b->has_dismissals)
        return false;
    EACH_IN (member, a->members, a->member_count) {
        if (member_at(lister, *member)->dismissal_count == 0)
            continue;
        EACH_IN (other, b->members, b->member_count) {
            if (!are_of_one_part(lister, *member, *other) &&
                copy_members_share_dismissal(lister->index, *member, *other)) {
                *ours = *member;
                *theirs = *other;
                return true;
            }
        }
    }
    return false;
}

static void list_pair(struct lister *lister, const struct copy_group *a, const struct copy_group *b,
                      enum part_relation relation, double score)
{
    uint32_t ours = a->speaker;
    uint32_t theirs = b->speaker;
    if (follows_from_owners(lister, ours, theirs))
        return;
    bool is_dismissed = find_dismissal(lister, a, b, &ours, &theirs);
    if (is_dismissed)
        lister->totals.dismissed++;
    if (is_dismissed != lister->lists_dismissed)
        return;

    struct copy_row row = {.first = ours < theirs ? ours : theirs,
                           .second = ours < theirs ? theirs : ours,
                           .relation = relation,
                           .score = score};
    if (lister->order == DUPLICATES_BY_COUNT)
        row.key = score;
    else if (lister->order == DUPLICATES_BY_VOLUME)
        row.key = fmax(member_at(lister, ours)->volume, member_at(lister, theirs)->volume);
    buffer_append(&lister->pair_rows, &row, sizeof row);
    lister->totals.related++;
}

// How two members of one class are related, from how each is to the part that it began with.
static enum part_relation relation_between(const struct copy_member *a, const struct copy_member *b)
{
    if (a->place.is_mirrored == b->place.is_mirrored)
        return RELATION_SCALED;
    bool have_one_size = fabs(a->area / b->area - 1) < SAME_SIZE_AREA_MARGIN;
    return have_one_size ? RELATION_MIRRORED : RELATION_SCALED_MIRRORED;
}

// Whole parts come before bodies, and then the names decide.
static bool comes_before(const struct lister *lister, uint32_t a, uint32_t b)
{
    if (!member_at(lister, a)->body != !member_at(lister, b)->body)
        return !member_at(lister, a)->body;
    return a < b;
}

// Pairs the first group of a class, by its speaker, with each of the others.
static void list_class(struct lister *lister, const struct copy_group *groups)
{
    const struct copy_group *first = groups;
    EACH_IN (group, groups, groups->class_size)
        if (comes_before(lister, group->speaker, first->speaker))
            first = group;
    EACH_IN (group, groups, groups->class_size)
        if (group != first)
            list_pair(lister, first, group,
                      relation_between(member_at(lister, first->speaker),
                                       member_at(lister, group->speaker)),
                      1);
}

// `exported` is a partition of the groups, by the exports that have been listed so far.
static void list_link(struct lister *lister, const struct copy_link *link, bool takes_two_meshes,
                      uint32_t *exported)
{
    const struct copy_group *from = copy_groups_find(lister->groups, link->from);
    const struct copy_group *to = copy_groups_find(lister->groups, link->to);
    if (!from || !to)
        return;
    const struct copy_member *ours = member_at(lister, from->speaker);
    const struct copy_member *theirs = member_at(lister, to->speaker);
    bool is_of_two_meshes = link->relation != RELATION_NEAR && theirs->is_mesh;
    if (is_of_two_meshes != takes_two_meshes || (ours->body && theirs->body) ||
        are_of_one_part(lister, from->speaker, to->speaker))
        return;

    uint32_t a = (uint32_t)(from - lister->groups->items);
    uint32_t b = (uint32_t)(to - lister->groups->items);
    if (is_of_two_meshes && partition_find(exported, a) == partition_find(exported, b))
        return;
    if (link->relation == RELATION_EXPORTED)
        partition_join(exported, a, b);
    list_pair(lister, from, to, link->relation, link->score);
}

static void list_links(struct lister *lister)
{
    const struct copy_index *index = lister->index;
    uint32_t *exported = partition_new(&lister->arena, lister->groups->count);
    EACH_IN (link, index->links, index->header.link_count)
        list_link(lister, link, false, exported);
    EACH_IN (link, index->links, index->header.link_count)
        list_link(lister, link, true, exported);
}

static int compare_rows(const void *a, const void *b)
{
    const struct copy_row *one = a;
    const struct copy_row *other = b;
    if (one->key != other->key)
        return one->key > other->key ? -1 : 1;
    if (one->first != other->first)
        return one->first < other->first ? -1 : 1;
    return (one->second > other->second) - (one->second < other->second);
}

// Sorts the rows, and moves them to the end of the listing's bytes.
static void move_rows(struct buffer *rows, struct buffer *out)
{
    if (rows->size > 0)
        qsort(rows->data, rows->size / sizeof(struct copy_row), sizeof(struct copy_row),
              compare_rows);
    buffer_append(out, rows->data, rows->size);
    buffer_clear(rows);
}

static void point_into(struct copy_listing *listing, struct bytes bytes)
{
    const struct copy_listing_header *header = (const struct copy_listing_header *)bytes.data;
    listing->header = *header;
    listing->groups = (const struct copy_row *)(header + 1);
    listing->pairs = listing->groups + header->totals.groups;
    listing->members = (const uint32_t *)(listing->pairs + header->totals.related);
}

void copy_listing_make(struct copy_listing *listing, const struct copy_index *index,
                       const struct copy_groups *groups, enum duplicate_order order,
                       bool lists_dismissed)
{
    struct lister lister = {
        .index = index, .groups = groups, .order = order, .lists_dismissed = lists_dismissed};
    EACH_IN (group, groups->items, groups->count)
        list_group(&lister, group);
    for (size_t i = 0; i < groups->count; i += groups->items[i].class_size)
        list_class(&lister, &groups->items[i]);
    list_links(&lister);

    struct copy_listing_header header = {.index_id = index->header.id,
                                         .position = index->header.position,
                                         .totals = lister.totals,
                                         .unverified_count = groups->unverified_count};
    copy_listing_clear(listing);
    buffer_append(&listing->made, &header, sizeof header);
    move_rows(&lister.group_rows, &listing->made);
    move_rows(&lister.pair_rows, &listing->made);
    buffer_append(&listing->made, lister.members.data, lister.members.size);
    buffer_clear(&lister.members);
    arena_clear(&lister.arena);
    point_into(listing, buffer_bytes(&listing->made));
}

void copy_listing_adopt(struct copy_listing *listing, struct cache_file file)
{
    copy_listing_clear(listing);
    listing->file = file;
    point_into(listing, file.content);
}

void copy_listing_clear(struct copy_listing *listing)
{
    cache_file_close(&listing->file);
    buffer_clear(&listing->made);
    *listing = (struct copy_listing){0};
}
