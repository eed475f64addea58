// A bounding volume hierarchy. Each node halves its triangles along the longest side of its box.
// The tree is implicit: the root is node 1, the children of node i are 2i and 2i + 1, and a node's
// triangles are a stretch of one sorted list.
#include "worker/analyze/features/triangle_tree.h"

#include "worker/analyze/features/thresholds.h"

#include <assert.h>

enum {
    ROOT = 1,
    // Triangles in a leaf at most. Fewer would mean more boxes to test, and more would mean more
    // triangles to clip.
    LEAF_SIZE = 8,
    // Each side of a volume adds at most one corner to a clipped triangle. The rest is room for the
    // corners that rounding adds where an edge lies in a side.
    POLYGON_MAX_CORNERS = 2 * VOLUME_MAX_SIDES + 4,
};

struct box {
    struct vec middle;
    struct vec half_size;
};

struct triangle_tree {
    struct arena *arena;
    const struct brep *brep;
    const bool *ignored;

    struct triangle *triangles; // in the part's frame, where boxes fit them tightly
    struct keyed *order;        // their indices, with each node's together
    size_t count;
    struct box *boxes; // by node; NULL until the tree is built
    size_t box_count;
};

struct polygon {
    struct vec corners[POLYGON_MAX_CORNERS];
    size_t count;
};

void volume_bound(struct volume *volume, struct vec normal, double offset)
{
    if (volume->count < VOLUME_MAX_SIDES)
        volume->sides[volume->count++] = (struct half_space){.normal = normal, .offset = offset};
}

void volume_confine(struct volume *volume, struct vec direction, struct span span)
{
    volume_bound(volume, direction, span.low);
    volume_bound(volume, vec_scale(direction, -1), -span.high);
}

struct triangle_tree *triangle_tree_new(struct arena *arena, const struct brep *brep,
                                        const bool *ignored)
{
    struct triangle_tree *tree = ARENA_NEW(arena, struct triangle_tree);
    *tree = (struct triangle_tree){.arena = arena, .brep = brep, .ignored = ignored};
    return tree;
}

static struct box box_round(const struct triangle_tree *tree, const struct keyed *items,
                            size_t count)
{
    struct span x = span_empty();
    struct span y = span_empty();
    struct span z = span_empty();
    EACH_IN (item, items, count) {
        const struct triangle *triangle = &tree->triangles[item->id];
        const struct vec corners[] = {triangle->a, triangle->b, triangle->c};
        EACH_IN (corner, corners, COUNT_OF(corners)) {
            span_include(&x, corner->x);
            span_include(&y, corner->y);
            span_include(&z, corner->z);
        }
    }

    struct vec half_size = vec_at(span_length(x) / 2, span_length(y) / 2, span_length(z) / 2);
    return (struct box){.middle = vec_add(vec_at(x.low, y.low, z.low), half_size),
                        .half_size = half_size};
}

static double along_longest_side(const struct box *box, struct vec point)
{
    struct vec size = box->half_size;
    if (size.x >= fmax(size.y, size.z))
        return point.x;
    return size.y >= size.z ? point.y : point.z;
}

static void build_node(struct triangle_tree *tree, size_t node, struct keyed *items, size_t count)
{
    assert(node < tree->box_count);
    struct box *box = &tree->boxes[node];
    *box = box_round(tree, items, count);
    if (count <= LEAF_SIZE)
        return;

    EACH_IN (item, items, count)
        item->key = along_longest_side(box, triangle_centre(&tree->triangles[item->id]));
    keyed_sort(items, count);

    size_t half = count / 2;
    build_node(tree, 2 * node, items, half);
    build_node(tree, 2 * node + 1, items + half, count - half);
}

static void build(struct triangle_tree *tree)
{
    const struct brep *brep = tree->brep;
    for (size_t face = 0; face < brep->face_count; face++) {
        if (tree->ignored[face])
            continue;
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count)
            *ARENA_PUSH(tree->arena, tree->triangles, tree->count) =
                (struct triangle){.a = frame_coordinates(&brep->frame, triangle->a),
                                  .b = frame_coordinates(&brep->frame, triangle->b),
                                  .c = frame_coordinates(&brep->frame, triangle->c)};
    }

    tree->order = ARENA_ARRAY(tree->arena, struct keyed, tree->count);
    for (uint32_t i = 0; i < tree->count; i++)
        tree->order[i].id = i;

    // Each level of the tree has twice the nodes of the one above, and half the triangles in each.
    tree->box_count = ROOT + 1;
    for (size_t largest = tree->count; largest > LEAF_SIZE; largest -= largest / 2)
        tree->box_count *= 2;
    tree->boxes = ARENA_ARRAY(tree->arena, struct box, tree->box_count);
    build_node(tree, ROOT, tree->order, tree->count);
}

// Keeps what lies inside the half-space: one step of Sutherland and Hodgman's clipping.
static void clip(const struct polygon *polygon, const struct half_space *side, struct polygon *kept)
{
    kept->count = 0;
    for (size_t i = 0; i < polygon->count && kept->count + 2 <= POLYGON_MAX_CORNERS; i++) {
        struct vec from = polygon->corners[i];
        struct vec to = polygon->corners[(i + 1) % polygon->count];
        double from_depth = vec_dot(from, side->normal) - side->offset;
        double to_depth = vec_dot(to, side->normal) - side->offset;
        bool from_inside = from_depth >= 0;
        bool to_inside = to_depth >= 0;

        if (from_inside)
            kept->corners[kept->count++] = from;
        if (from_inside != to_inside)
            kept->corners[kept->count++] =
                vec_step(from, vec_sub(to, from), from_depth / (from_depth - to_depth));
    }
}

// A triangle enters the volume if something is left of it after each side has clipped it.
static bool triangle_enters(const struct triangle *triangle, const struct volume *volume)
{
    struct polygon buffers[2];
    struct polygon *polygon = &buffers[0];
    struct polygon *spare = &buffers[1];
    polygon->corners[0] = triangle->a;
    polygon->corners[1] = triangle->b;
    polygon->corners[2] = triangle->c;
    polygon->count = 3;

    EACH_IN (side, volume->sides, volume->count) {
        struct polygon *clipped = spare;
        clip(polygon, side, clipped);
        if (!clipped->count)
            return false;
        spare = polygon;
        polygon = clipped;
    }
    return true;
}

// Whether one of the volume's sides has the whole box behind it.
static bool box_is_outside(const struct box *box, const struct volume *volume)
{
    EACH_IN (side, volume->sides, volume->count) {
        struct vec normal = side->normal;
        struct vec magnitudes = vec_at(fabs(normal.x), fabs(normal.y), fabs(normal.z));
        double farthest = vec_dot(box->middle, normal) + vec_dot(box->half_size, magnitudes);
        if (farthest < side->offset)
            return true;
    }
    return false;
}

static bool node_enters(const struct triangle_tree *tree, const struct volume *volume, size_t node,
                        const struct keyed *items, size_t count)
{
    if (box_is_outside(&tree->boxes[node], volume))
        return false;

    if (count > LEAF_SIZE) {
        size_t half = count / 2;
        return node_enters(tree, volume, 2 * node, items, half) ||
               node_enters(tree, volume, 2 * node + 1, items + half, count - half);
    }

    EACH_IN (item, items, count)
        if (triangle_enters(&tree->triangles[item->id], volume))
            return true;
    return false;
}

bool triangle_tree_misses(struct triangle_tree *tree, const struct volume *volume)
{
    if (!tree->boxes)
        build(tree);
    if (!tree->count)
        return true;

    // The volume is taken into the part's frame, and shrunk so that it is clear of what touches it.
    double margin = TOUCHING_MARGIN(tree->brep->part->size[0]);
    struct volume shrunk;
    shrunk.count = 0;
    EACH_IN (side, volume->sides, volume->count)
        volume_bound(&shrunk, frame_coordinates(&tree->brep->frame, side->normal),
                     side->offset + margin);

    return !node_enters(tree, &shrunk, ROOT, tree->order, tree->count);
}
