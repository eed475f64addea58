// A bounding volume hierarchy. Each node has up to LANES children, and each leaf up to LANES
// triangles. They are stored coordinate by coordinate, so that a compiler tests a line against all
// of them with vector instructions. Both rays lie on one line, and so share one walk of the tree.
#include "common/geometry/ray_tree.h"

#include "common/base/memory.h"
#include "common/geometry/thresholds.h"

#include <assert.h>
#include <float.h>
#include <stdlib.h>

enum {
    LANES = 4,
    // Below this depth triangles are halved by their number, not by their places, so that the
    // depth is bounded for any input. 16 more levels then part 2^32 triangles.
    DEEPEST_SPLIT_BY_PLACE = 16,
    MOST_DEPTH = DEEPEST_SPLIT_BY_PLACE + 16,
};

struct box {
    float low[3];
    float high[3];
};

// A child is the index of a node, or of a leaf.
struct child {
    uint32_t index;
    bool is_leaf;
};

struct tree_node {
    float low[3][LANES];
    float high[3][LANES];
    struct child children[LANES];
    size_t child_count;
};

// A triangle is its first corner, and the sides from there to the other two. Unused lanes are zero,
// which no ray meets.
struct leaf {
    float corner[3][LANES];
    float first_side[3][LANES];
    float second_side[3][LANES];
};

struct ray_tree {
    struct buffer nodes;  // of struct tree_node
    struct buffer leaves; // of struct leaf
    struct child root;
};

// fminf and fmaxf are calls, because of how they treat NaN. These are single instructions.
static inline float lesser(float a, float b)
{
    return a < b ? a : b;
}

static inline float greater(float a, float b)
{
    return a > b ? a : b;
}

// Building.

struct item {
    struct box box;
    uint32_t triangle;
};

// Some triangles that lie together in the list of items.
struct group {
    struct item *items;
    size_t count;
};

static const struct box empty_box = {.low = {FLT_MAX, FLT_MAX, FLT_MAX},
                                     .high = {-FLT_MAX, -FLT_MAX, -FLT_MAX}};

static void box_include(struct box *box, const float low[3], const float high[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        box->low[axis] = lesser(box->low[axis], low[axis]);
        box->high[axis] = greater(box->high[axis], high[axis]);
    }
}

static struct box box_of_triangle(const struct triangle *triangle)
{
    const struct vec corners[] = {triangle->a, triangle->b, triangle->c};
    struct box box = empty_box;
    EACH_IN (corner, corners, COUNT_OF(corners)) {
        float xyz[3];
        vec_store_floats(*corner, xyz);
        box_include(&box, xyz, xyz);
    }
    return box;
}

// Moves to the front the items whose low or high end along an axis is below the limit, and gives
// their number.
static size_t partition_items(struct group group, size_t axis, bool by_high_end, float limit)
{
    size_t count = 0;
    EACH_IN (item, group.items, group.count) {
        if ((by_high_end ? item->box.high[axis] : item->box.low[axis]) >= limit)
            continue;
        struct item moved = *item;
        *item = group.items[count];
        group.items[count++] = moved;
    }
    return count;
}

// Parts a group in the middle of whichever of the boxes' six sides varies most. Unlike a split by
// their centres, that also parts the long triangles of a CAD mesh from the short ones among them.
// It gives the size of the first part, which is 0 if all boxes are the same.
static size_t split_by_place(struct group group)
{
    struct box of_low_ends = empty_box;
    struct box of_high_ends = empty_box;
    EACH_IN (item, group.items, group.count) {
        box_include(&of_low_ends, item->box.low, item->box.low);
        box_include(&of_high_ends, item->box.high, item->box.high);
    }

    const struct box *ends = &of_low_ends;
    size_t axis = 0;
    const struct box *const both[] = {&of_low_ends, &of_high_ends};
    EACH_IN (other, both, COUNT_OF(both)) {
        for (size_t i = 0; i < 3; i++) {
            if ((*other)->high[i] - (*other)->low[i] > ends->high[axis] - ends->low[axis]) {
                ends = *other;
                axis = i;
            }
        }
    }
    float middle = (ends->low[axis] + ends->high[axis]) / 2;
    return partition_items(group, axis, ends == &of_high_ends, middle);
}

// Halves each group that is too large for a leaf, and gives the new number of groups.
static size_t halve_groups(struct group groups[LANES], size_t count, unsigned depth)
{
    size_t new_count = count;
    EACH_IN (group, groups, count) {
        if (group->count <= LANES)
            continue;
        size_t first = depth < DEEPEST_SPLIT_BY_PLACE ? split_by_place(*group) : 0;
        if (first == 0 || first == group->count)
            first = group->count / 2;
        groups[new_count++] =
            (struct group){.items = group->items + first, .count = group->count - first};
        group->count = first;
    }
    return new_count;
}

struct builder {
    const struct triangle *triangles;
    struct ray_tree *tree;
};

static struct child add_leaf(const struct builder *builder, struct group group, struct box *box)
{
    struct leaf leaf = {0};
    for (size_t lane = 0; lane < group.count; lane++) {
        const struct item *item = &group.items[lane];
        const struct triangle *triangle = &builder->triangles[item->triangle];
        float corner[3];
        float first_side[3];
        float second_side[3];
        vec_store_floats(triangle->a, corner);
        vec_store_floats(vec_sub(triangle->b, triangle->a), first_side);
        vec_store_floats(vec_sub(triangle->c, triangle->a), second_side);
        for (size_t axis = 0; axis < 3; axis++) {
            leaf.corner[axis][lane] = corner[axis];
            leaf.first_side[axis][lane] = first_side[axis];
            leaf.second_side[axis][lane] = second_side[axis];
        }
        box_include(box, item->box.low, item->box.high);
    }

    struct buffer *leaves = &builder->tree->leaves;
    buffer_append(leaves, &leaf, sizeof leaf);
    return (struct child){.index = (uint32_t)(leaves->size / sizeof leaf) - 1, .is_leaf = true};
}

// Adds a group to the tree, and sets the box around it.
static struct child add_group(const struct builder *builder, struct group group, unsigned depth,
                              struct box *box)
{
    assert(depth <= MOST_DEPTH);
    *box = empty_box;
    if (group.count <= LANES)
        return add_leaf(builder, group, box);

    struct group parts[LANES] = {group};
    struct tree_node node = {0};
    node.child_count = halve_groups(parts, halve_groups(parts, 1, depth), depth);
    for (size_t lane = 0; lane < node.child_count; lane++) {
        struct box inner;
        node.children[lane] = add_group(builder, parts[lane], depth + 1, &inner);
        box_include(box, inner.low, inner.high);
        for (size_t axis = 0; axis < 3; axis++) {
            node.low[axis][lane] = inner.low[axis] - RAY_MARGIN;
            node.high[axis][lane] = inner.high[axis] + RAY_MARGIN;
        }
    }

    struct buffer *nodes = &builder->tree->nodes;
    buffer_append(nodes, &node, sizeof node);
    return (struct child){.index = (uint32_t)(nodes->size / sizeof node) - 1};
}

struct ray_tree *ray_tree_new(const struct triangle *triangles, size_t count)
{
    assert(count <= UINT32_MAX);
    struct group all = {.items = NEW_ARRAY(struct item, count), .count = count};
    for (uint32_t i = 0; i < count; i++)
        all.items[i] = (struct item){.box = box_of_triangle(&triangles[i]), .triangle = i};

    struct builder builder = {.triangles = triangles, .tree = NEW(struct ray_tree)};
    struct box box;
    builder.tree->root = add_group(&builder, all, 0, &box);
    free(all.items);
    return builder.tree;
}

void ray_tree_destroy(struct ray_tree *tree)
{
    buffer_clear(&tree->nodes);
    buffer_clear(&tree->leaves);
    free(tree);
}

// Casting.

// The points origin + t * direction, of which only those from `behind` to `ahead` still matter.
struct line {
    float origin[3];
    float direction[3];
    float inverse[3]; // of each component of the direction
    float behind;     // negative
    float ahead;
};

// Finds where the line enters and leaves each child's box.
static void cross_boxes(const struct tree_node *node, const struct line *line,
                        float *restrict enters, float *restrict leaves)
{
    for (size_t lane = 0; lane < LANES; lane++) {
        float first = line->behind;
        float last = line->ahead;
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3; axis++) {
            float at_low = (node->low[axis][lane] - line->origin[axis]) * line->inverse[axis];
            float at_high = (node->high[axis][lane] - line->origin[axis]) * line->inverse[axis];
            first = greater(first, lesser(at_low, at_high));
            last = lesser(last, greater(at_low, at_high));
        }
        enters[lane] = first;
        leaves[lane] = last;
    }
}

static inline float dot(const float a[3], const float b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void cross(const float a[3], const float b[3], float product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

// Shortens the line to the leaf's triangles, by the test of Möller and Trumbore (1997). Its
// determinant is positive for a triangle that faces against the direction.
static void meet_triangles(const struct leaf *leaf, struct line *line)
{
    float determinants[LANES];
    float insides[LANES];   // the least of the three barycentric coordinates, times the determinant
    float distances[LANES]; // also times the determinant
    for (size_t lane = 0; lane < LANES; lane++) {
        float first_side[3];
        float second_side[3];
        float from_corner[3];
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3; axis++) {
            first_side[axis] = leaf->first_side[axis][lane];
            second_side[axis] = leaf->second_side[axis][lane];
            from_corner[axis] = line->origin[axis] - leaf->corner[axis][lane];
        }
        float across_second[3];
        float across_first[3];
        cross(line->direction, second_side, across_second);
        cross(from_corner, first_side, across_first);

        float u = dot(from_corner, across_second);
        float v = dot(line->direction, across_first);
        determinants[lane] = dot(first_side, across_second);
        insides[lane] = lesser(lesser(u, v), determinants[lane] - u - v);
        distances[lane] = dot(second_side, across_first);
    }

    for (size_t lane = 0; lane < LANES; lane++) {
        if (insides[lane] <= -RAY_MARGIN * determinants[lane] || determinants[lane] <= 0)
            continue;
        float distance = distances[lane] / determinants[lane];
        if (distance > -RAY_TOUCHING)
            line->ahead = lesser(line->ahead, greater(distance, 0));
        else
            line->behind = greater(line->behind, distance);
    }
}

struct ray_lengths ray_tree_cast(const struct ray_tree *tree, struct vec point, struct vec normal)
{
    struct line line = {.behind = -INFINITY, .ahead = INFINITY};
    vec_store_floats(point, line.origin);
    vec_store_floats(normal, line.direction);
    for (size_t axis = 0; axis < 3; axis++)
        line.inverse[axis] =
            fabsf(line.direction[axis]) > FLT_MIN ? 1 / line.direction[axis] : FLT_MAX;

    struct child waiting[MOST_DEPTH * LANES];
    size_t count = 0;
    waiting[count++] = tree->root;
    while (count > 0) {
        struct child next = waiting[--count];
        if (next.is_leaf) {
            meet_triangles((const struct leaf *)tree->leaves.data + next.index, &line);
            continue;
        }

        const struct tree_node *node = (const struct tree_node *)tree->nodes.data + next.index;
        float enters[LANES];
        float leaves[LANES];
        cross_boxes(node, &line, enters, leaves);

        // Each child is written, and only counted if it is crossed: a branch would be mispredicted.
        for (size_t lane = 0; lane < node->child_count; lane++) {
            waiting[count] = node->children[lane];
            count += enters[lane] <= leaves[lane];
        }
    }
    return (struct ray_lengths){.wall = -line.behind, .clearance = line.ahead};
}
