#include "broker/library/duplicates/copy_groups.h"

#include <stdlib.h>

// A hash table with open addressing, which is at most half full. An empty slot holds 0, so each
// hash is stored with its lowest bit set.
struct name_set {
    uint64_t *slots;
    size_t mask;
};

static uint64_t *slot_for(const struct name_set *set, uint64_t hash)
{
    size_t at = (hash >> 1) & set->mask;
    while (set->slots[at] != 0 && set->slots[at] != (hash | 1))
        at = (at + 1) & set->mask;
    return &set->slots[at];
}

struct name_set *name_set_new(struct arena *arena, const uint64_t *hashes, size_t count)
{
    size_t capacity = 1;
    while (capacity <= 2 * count)
        capacity *= 2;
    struct name_set *set = ARENA_NEW(arena, struct name_set);
    *set = (struct name_set){.slots = ARENA_ARRAY(arena, uint64_t, capacity), .mask = capacity - 1};
    EACH_IN (hash, hashes, count)
        *slot_for(set, *hash) = *hash | 1;
    return set;
}

bool scope_prefixes(struct arena *arena, const struct catalog_scope *scope,
                    struct folders *prefixes)
{
    *prefixes = scope->folders;
    if (!scope->prefix || !scope->prefix[0])
        return true;
    const char *prefix = scope->prefix;
    struct folders under_prefix = {.prefixes = &prefix, .count = 1};
    return folders_intersect(arena, scope->folders, under_prefix, prefixes);
}

struct scoped_member {
    struct copy_set set;
    uint32_t member;
};

struct scoped_members {
    struct scoped_member *items;
    size_t count;
};

static void add_members_under(struct arena *arena, const struct copy_index *index,
                              const char *prefix, const struct name_set *passing,
                              struct scoped_members *scoped)
{
    for (size_t i = copy_index_lower_bound(index, prefix, NULL); i < index->header.member_count;
         i++) {
        const char *name = copy_member_name(index, i);
        if (!text_starts_with(name, prefix))
            break;
        if (!passing || *slot_for(passing, part_name_hash(name)) != 0)
            *ARENA_PUSH(arena, scoped->items, scoped->count) =
                (struct scoped_member){.set = index->members[i].place.set, .member = (uint32_t)i};
    }
}

static int compare_sets(struct copy_set a, struct copy_set b)
{
    if (a.class_id != b.class_id)
        return a.class_id < b.class_id ? -1 : 1;
    return (a.group_id > b.group_id) - (a.group_id < b.group_id);
}

static int compare_scoped_members(const void *a, const void *b)
{
    const struct scoped_member *first = a;
    const struct scoped_member *second = b;
    int order = compare_sets(first->set, second->set);
    return order != 0 ? order : (first->member > second->member) - (first->member < second->member);
}

// A whole part speaks sooner than a body, and then a preferred one. Otherwise it is the one that a
// sweep would meet first.
static bool speaks_sooner(const struct copy_member *a, const struct copy_member *b)
{
    if (!a->body != !b->body)
        return !a->body;
    if (a->is_preferred != b->is_preferred)
        return a->is_preferred;
    return a->proportion < b->proportion;
}

static void count_groups_of_classes(struct copy_groups groups)
{
    size_t first = 0;
    for (size_t end = 1; end <= groups.count; end++) {
        if (end < groups.count &&
            groups.items[end].set.class_id == groups.items[first].set.class_id)
            continue;
        for (size_t i = first; i < end; i++)
            groups.items[i].class_size = (uint32_t)(end - first);
        first = end;
    }
}

struct copy_groups copy_groups_in_scope(struct arena *arena, const struct copy_index *index,
                                        const struct catalog_scope *scope,
                                        const struct name_set *passing)
{
    struct copy_groups groups = {0};
    struct scoped_members scoped = {0};
    struct folders prefixes;
    if (!scope_prefixes(arena, scope, &prefixes))
        return groups;
    if (folders_are_all(prefixes))
        add_members_under(arena, index, "", passing, &scoped);
    EACH_IN (prefix, prefixes.prefixes, prefixes.count)
        add_members_under(arena, index, *prefix, passing, &scoped);
    if (scoped.count == 0)
        return groups;
    qsort(scoped.items, scoped.count, sizeof *scoped.items, compare_scoped_members);

    uint32_t *members = ARENA_ARRAY(arena, uint32_t, scoped.count);
    groups.items = ARENA_ARRAY(arena, struct copy_group, scoped.count);
    for (size_t i = 0; i < scoped.count; i++) {
        const struct scoped_member *item = &scoped.items[i];
        members[i] = item->member;
        if (i == 0 || compare_sets(item[-1].set, item->set) != 0)
            groups.items[groups.count++] = (struct copy_group){
                .set = item->set, .members = &members[i], .speaker = item->member};

        struct copy_group *group = &groups.items[groups.count - 1];
        const struct copy_member *member = &index->members[item->member];
        group->member_count++;
        if (speaks_sooner(member, &index->members[group->speaker]))
            group->speaker = item->member;
        if (member->dismissal_count > 0)
            group->has_dismissals = true;
        if (member->place.is_unverified)
            groups.unverified_count++;
    }
    count_groups_of_classes(groups);
    return groups;
}

static int compare_set_with_group(const void *set, const void *group)
{
    return compare_sets(*(const struct copy_set *)set, ((const struct copy_group *)group)->set);
}

const struct copy_group *copy_groups_find(const struct copy_groups *groups, struct copy_set set)
{
    if (groups->count == 0)
        return NULL;
    return bsearch(&set, groups->items, groups->count, sizeof *groups->items,
                   compare_set_with_group);
}
