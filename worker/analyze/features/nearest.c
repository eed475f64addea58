// The tree is an order of the points. The middle one of each stretch splits it along the axis on
// which the stretch is widest, and each half is such a stretch again.
#include "worker/analyze/features/nearest.h"

#include <assert.h>

struct tree {
    const struct vec *points;
    struct keyed *order;
    struct vec *axes; // by place in the order: the direction in which that point splits its stretch
};

static struct vec widest_axis(const struct tree *tree, size_t from, size_t to)
{
    static const struct vec axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    struct vec widest = axes[0];
    double most = 0;
    EACH_IN (axis, axes, COUNT_OF(axes)) {
        struct span span = span_empty();
        for (size_t i = from; i < to; i++)
            span_include(&span, vec_dot(tree->points[tree->order[i].id], *axis));
        if (span_length(span) > most) {
            widest = *axis;
            most = span_length(span);
        }
    }
    return widest;
}

static void build(struct tree *tree, size_t from, size_t to)
{
    if (from >= to)
        return;

    size_t middle = (from + to) / 2;
    tree->axes[middle] = widest_axis(tree, from, to);
    for (size_t i = from; i < to; i++)
        tree->order[i].key = vec_dot(tree->points[tree->order[i].id], tree->axes[middle]);
    keyed_sort(tree->order + from, to - from);

    build(tree, from, middle);
    build(tree, middle + 1, to);
}

// The nearest points so far, keyed by their distance and in its order.
struct search {
    uint32_t point;
    struct keyed *found;
    size_t count, wanted;
};

static double radius_left(const struct search *search)
{
    return search->count < search->wanted ? INFINITY : search->found[search->count - 1].key;
}

static void offer(struct search *search, struct keyed other)
{
    if (other.id == search->point || other.key >= radius_left(search))
        return;
    if (search->count < search->wanted)
        search->count++;

    size_t place = search->count - 1;
    for (; place > 0 && search->found[place - 1].key > other.key; place--)
        search->found[place] = search->found[place - 1];
    search->found[place] = other;
}

static void visit(const struct tree *tree, struct search *search, size_t from, size_t to)
{
    if (from >= to)
        return;

    size_t middle = (from + to) / 2;
    uint32_t other = tree->order[middle].id;
    struct vec offset = vec_sub(tree->points[search->point], tree->points[other]);
    offer(search, (struct keyed){.key = vec_length(offset), .id = other});

    // The point's own half goes first, which mostly leaves nothing to find in the other.
    double beyond = vec_dot(offset, tree->axes[middle]);
    if (beyond < 0) {
        visit(tree, search, from, middle);
        if (-beyond < radius_left(search))
            visit(tree, search, middle + 1, to);
    } else {
        visit(tree, search, middle + 1, to);
        if (beyond < radius_left(search))
            visit(tree, search, from, middle);
    }
}

struct ids *nearest_neighbours(struct arena *arena, const struct vec *points, size_t count,
                               size_t wanted)
{
    assert(wanted > 0);
    struct tree tree = {.points = points,
                        .order = ARENA_ARRAY(arena, struct keyed, count),
                        .axes = ARENA_ARRAY(arena, struct vec, count)};
    for (uint32_t i = 0; i < count; i++)
        tree.order[i].id = i;
    build(&tree, 0, count);

    struct ids *neighbours = ARENA_ARRAY(arena, struct ids, count);
    struct keyed *found = ARENA_ARRAY(arena, struct keyed, wanted);
    for (uint32_t i = 0; i < count; i++) {
        struct search search = {.point = i, .found = found, .wanted = wanted};
        visit(&tree, &search, 0, count);
        EACH_IN (neighbour, found, search.count)
            ids_add(arena, &neighbours[i], neighbour->id);
    }
    return neighbours;
}
