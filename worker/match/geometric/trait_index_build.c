// Makes a trait index by halving the faces along the trait in which they differ most, again and
// again, until each piece fits under one child of a node.
#include "worker/match/geometric/trait_index.h"

#include "common/base/memory.h"
#include "worker/match/geometric/thresholds.h"
#include "worker/match/geometric/trait_tree.h"

#include <stdlib.h>

// The traits along which faces are halved.
enum axis { AXIS_RADIUS, AXIS_FORM, AXIS_FIRST_EXTENT, AXIS_SECOND_EXTENT, AXIS_COUNT };

// An extent of a round face that is open at both ends is nearly always the host's.
static const float OPEN_EXTENT_WEIGHT = 0.2F;

enum { ROOT_KINDS = FACE_CLASS_COUNT * END_COUNTS * END_COUNTS };

struct indexed_face {
    struct face_traits traits;
    uint32_t part;
};

struct face_run {
    struct indexed_face *items;
    size_t count;
};

struct tree_builder {
    struct indexed_face *faces;
    struct buffer boxes;
    struct buffer spans;
    uint32_t node_count;
};

static inline float value_along(const struct face_traits *traits, enum axis axis)
{
    switch (axis) {
    case AXIS_RADIUS:
        return traits->radius;
    case AXIS_FORM:
        return traits->form;
    default:
        return traits->extents[axis == AXIS_FIRST_EXTENT ? 0 : 1];
    }
}

static inline void widen(float *low, float *high, float value)
{
    *low = value < *low ? value : *low;
    *high = value > *high ? value : *high;
}

static struct trait_box box_around(struct face_run run)
{
    struct trait_box box = {.low = run.items[0].traits, .high = run.items[0].traits};
    EACH_IN (face, run.items, run.count) {
        widen(&box.low.radius, &box.high.radius, face->traits.radius);
        widen(&box.low.form, &box.high.form, face->traits.form);
        widen(&box.low.extents[0], &box.high.extents[0], face->traits.extents[0]);
        widen(&box.low.extents[1], &box.high.extents[1], face->traits.extents[1]);
        widen(&box.low.area, &box.high.area, face->traits.area);
    }
    return box;
}

// About what a difference of 1 along the axis costs a match.
static float weight_along(const struct face_traits *traits, enum axis axis)
{
    if (axis == AXIS_RADIUS)
        return RADIUS_WEIGHT;
    if (axis == AXIS_FORM || traits->radius == 0)
        return 1;
    return traits->closed_ends[axis == AXIS_FIRST_EXTENT ? 0 : 1] > 0 ? 1 : OPEN_EXTENT_WEIGHT;
}

static enum axis widest_axis(struct face_run run)
{
    struct trait_box box = box_around(run);
    enum axis widest = AXIS_RADIUS;
    float most = 0;
    for (enum axis axis = 0; axis < AXIS_COUNT; axis++) {
        float width = weight_along(&box.low, axis) *
                      (value_along(&box.high, axis) - value_along(&box.low, axis));
        if (width > most) {
            most = width;
            widest = axis;
        }
    }
    return widest;
}

// Hoare's selection: afterwards no face before that place lies beyond any face after it.
static void divide_at(struct face_run run, enum axis axis, ptrdiff_t place)
{
    struct indexed_face *faces = run.items;
    ptrdiff_t low = 0;
    ptrdiff_t high = (ptrdiff_t)run.count - 1;
    while (low < high) {
        float pivot = value_along(&faces[place].traits, axis);
        ptrdiff_t up = low;
        ptrdiff_t down = high;
        while (up <= down) {
            while (value_along(&faces[up].traits, axis) < pivot)
                up++;
            while (value_along(&faces[down].traits, axis) > pivot)
                down--;
            if (up <= down) {
                struct indexed_face swapped = faces[up];
                faces[up++] = faces[down];
                faces[down--] = swapped;
            }
        }
        low = down < place ? up : low;
        high = place < up ? down : high;
    }
}

// Orders a run so that each `size` faces in a row are like each other.
static void gather_alike(struct face_run run, size_t size)
{
    if (run.count <= size)
        return;
    size_t half = (run.count + 2 * size - 1) / (2 * size) * size;
    divide_at(run, widest_axis(run), (ptrdiff_t)half);
    gather_alike((struct face_run){.items = run.items, .count = half}, size);
    gather_alike((struct face_run){.items = run.items + half, .count = run.count - half}, size);
}

// Makes room for nodes that follow each other, and gives the first one's number.
static uint32_t add_nodes(struct tree_builder *builder, size_t count)
{
    buffer_extend(&builder->boxes, count * sizeof(struct trait_box));
    buffer_extend(&builder->spans, count * sizeof(struct node_span));
    builder->node_count += (uint32_t)count;
    return builder->node_count - (uint32_t)count;
}

static void fill_node(struct tree_builder *builder, uint32_t node, struct face_run run)
{
    struct node_span span = {
        .first = (uint32_t)(run.items - builder->faces),
        .count = (uint16_t)run.count,
        .is_leaf = true,
    };
    if (run.count > FACES_IN_A_LEAF) {
        size_t size = FACES_IN_A_LEAF;
        while (size * CHILDREN_OF_A_BRANCH < run.count)
            size *= CHILDREN_OF_A_BRANCH;
        gather_alike(run, size);

        size_t count = (run.count + size - 1) / size;
        span = (struct node_span){.first = add_nodes(builder, count), .count = (uint16_t)count};
        for (uint32_t i = 0; i < count; i++) {
            struct face_run child = {.items = run.items + i * size,
                                     .count = i + 1 < count ? size : run.count - i * size};
            fill_node(builder, span.first + i, child);
        }
    }
    ((struct trait_box *)builder->boxes.data)[node] = box_around(run);
    ((struct node_span *)builder->spans.data)[node] = span;
}

static size_t root_kind(const struct face_traits *traits)
{
    return ((size_t)traits->face_class * END_COUNTS + traits->closed_ends[0]) * END_COUNTS +
           traits->closed_ends[1];
}

// A counting sort of all faces by their roots. It gives their number.
static size_t sort_by_root(struct tree_builder *builder, const struct trait_list *parts,
                           size_t count, struct face_run roots[ROOT_KINDS])
{
    size_t total = 0;
    EACH_IN (part, parts, count) {
        EACH_IN (traits, part->items, part->count)
            roots[root_kind(traits)].count++;
        total += part->count;
    }

    builder->faces = NEW_ARRAY(struct indexed_face, total + 1);
    struct indexed_face *next = builder->faces;
    EACH_IN (root, roots, ROOT_KINDS) {
        root->items = next;
        next += root->count;
        root->count = 0;
    }

    for (uint32_t part = 0; part < count; part++) {
        EACH_IN (traits, parts[part].items, parts[part].count) {
            struct face_run *root = &roots[root_kind(traits)];
            root->items[root->count++] = (struct indexed_face){.traits = *traits, .part = part};
        }
    }
    return total;
}

void trait_index_build(const struct trait_list *parts, size_t count, struct buffer *index)
{
    struct tree_builder builder = {0};
    struct face_run roots[ROOT_KINDS] = {0};
    size_t face_count = sort_by_root(&builder, parts, count, roots);

    struct trait_tree tree = {.part_count = (uint32_t)count};
    EACH_IN (root, roots, ROOT_KINDS)
        if (root->count > 0)
            roots[tree.root_count++] = *root;
    if (tree.root_count > 0)
        add_nodes(&builder, tree.root_count);
    for (uint32_t i = 0; i < tree.root_count; i++)
        fill_node(&builder, i, roots[i]);

    tree.node_count = builder.node_count;
    buffer_append(index, &tree, sizeof tree);
    buffer_append(index, builder.boxes.data, builder.boxes.size);
    buffer_append(index, builder.spans.data, builder.spans.size);
    EACH_IN (face, builder.faces, face_count)
        buffer_append(index, &face->part, sizeof face->part);
    buffer_clear(&builder.boxes);
    buffer_clear(&builder.spans);
    free(builder.faces);
}
