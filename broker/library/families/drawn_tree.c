// The bytes are the header, the families, either their shapes or the members, and the texts.
#include "broker/library/families/drawn_tree.h"

#include <string.h>

static void point_into(struct drawn_tree *tree, struct bytes bytes)
{
    const struct drawn_tree_header *header = (const struct drawn_tree_header *)bytes.data;
    tree->header = *header;
    tree->families = (const struct drawn_family *)(header + 1);
    tree->shapes = (const struct family *)(tree->families + header->family_count);
    size_t shape_count = drawn_tree_is_sampled(tree) ? header->family_count : 0;
    tree->members = (const uint32_t *)(tree->shapes + shape_count);
    tree->texts = (const char *)(tree->members + header->member_count);
}

static void write_families(struct buffer *out, struct family_tree tree,
                           const struct family_members *members, const uint32_t *names,
                           bool is_sampled)
{
    struct buffer leaf_members = {0};
    for (size_t i = 0; i < tree.count; i++) {
        struct drawn_family family = {
            .first_branch = tree.families[i].first_branch,
            .branch_count = tree.families[i].branch_count,
            .typical = names[members[i].medoid],
            .first_member = (uint32_t)(leaf_members.size / sizeof *names),
            .tally = {.count = members[i].parts.count, .least_likeness = members[i].least_likeness},
        };
        buffer_append(out, &family, sizeof family);
        if (family.branch_count == 0)
            EACH_ID (part, members[i].parts)
                buffer_append(&leaf_members, &names[part], sizeof *names);
    }

    if (is_sampled)
        buffer_append(out, tree.families, tree.count * sizeof *tree.families);
    else
        buffer_append(out, leaf_members.data, leaf_members.size);
    buffer_clear(&leaf_members);
}

void drawn_tree_make(struct drawn_tree *tree, uint64_t id, uint32_t halvings,
                     const struct sampled_part *sample, size_t count)
{
    struct arena arena = {0};
    struct buffer texts = {0};
    struct family_shape *shapes = ARENA_ARRAY(&arena, struct family_shape, count);
    uint32_t *names = ARENA_ARRAY(&arena, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        shapes[i] = sample[i].shape;
        names[i] = (uint32_t)texts.size;
        buffer_append(&texts, sample[i].name, strlen(sample[i].name) + 1);
    }

    const struct family_members *members = NULL;
    struct family_tree drawn = {0};
    if (count > 0)
        drawn = family_tree_draw(&arena, shapes, count, &members);

    struct drawn_tree_header header = {.id = id,
                                       .family_count = (uint32_t)drawn.count,
                                       .halvings = halvings,
                                       .member_count = halvings > 0 ? 0 : count};
    drawn_tree_clear(tree);
    buffer_append(&tree->made, &header, sizeof header);
    write_families(&tree->made, drawn, members, names, halvings > 0);
    buffer_append(&tree->made, texts.data, texts.size);
    point_into(tree, buffer_bytes(&tree->made));
    buffer_clear(&texts);
    arena_clear(&arena);
}

void drawn_tree_adopt(struct drawn_tree *tree, struct cache_file file)
{
    drawn_tree_clear(tree);
    tree->file = file;
    point_into(tree, file.content);
}

void drawn_tree_clear(struct drawn_tree *tree)
{
    cache_file_close(&tree->file);
    buffer_clear(&tree->made);
    *tree = (struct drawn_tree){0};
}
