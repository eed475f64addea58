// The bins that a descriptor takes from the sharp graph: the faces of a solid without its fillets
// and chamfers, where two faces that a blend parted are neighbours. So to break a part's edges
// hardly changes them. A large blend may be a broken edge or a part of the shape, so some blocks
// look through it, and the others take it for a face.
//
// They say which *kinds* of faces and edges the graph has, such as "a plane that surrounds bores,
// and has square convex edges to planes". Each block tells kinds apart in its own way. There are
// far more kinds than bins, so a kind finds its bin by a hash. It takes O(e log e) for e
// adjacencies.
#include "common/base/random.h"
#include "common/shape/descriptors.h"
#include "common/shape/face_kinds.h"
#include "common/shape/thresholds.h"

#include <stdlib.h>

// An adjacency of the sharp graph, as one of its faces sees it. Faces go by their indices.
struct link {
    uint32_t from;
    uint32_t to;
    bool crosses_blend;
    enum convexity convexity;
    bool is_straight;
    bool surrounds;     // the other face sits within this one
    bool is_surrounded; // this one sits within the other
    double angle;       // degrees between the two faces
    double length;      // mm
};

struct sharp_face {
    bool is_blend;
    enum face_class face_class;
    const struct link *links;
    size_t link_count;
    uint64_t neighbourhood; // a hash of its class, and of which sorts of neighbours it has
};

struct sharp_graph {
    const struct face *records;
    struct sharp_face *faces;
    size_t count;
    double largest_blend; // mm; any that is larger stays a face
    struct link *links;
    size_t link_count;
};

// The graph's face that has this id, or NULL.
static struct sharp_face *face_with_id(const struct sharp_graph *graph, uint32_t id)
{
    const struct face *record = faces_find(graph->records, graph->count, id);
    return record ? &graph->faces[record - graph->records] : NULL;
}

// Whether two faces that a blend parts are neighbours in the graph. Both have to be among its
// faces. A level may lack the blend, and then its size no longer matters.
static bool looks_through(const struct sharp_graph *graph, const struct neighbour *across)
{
    if (!face_with_id(graph, across->face))
        return false;
    return fabsf(across->blend_size) <= graph->largest_blend || !face_with_id(graph, across->blend);
}

// Whether a face only closes the corner where blends meet: it supports none, and borders nothing
// else.
static bool is_corner(const struct sharp_graph *graph, const struct face *record)
{
    EACH_IN (across, record->geometry.across_blends, record->geometry.across_blend_count) {
        if (looks_through(graph, across) && !face_with_id(graph, across->face)->is_blend)
            return false;
    }

    bool borders_blend = false;
    EACH_IN (neighbour, record->neighbours, record->neighbour_count) {
        const struct sharp_face *other = face_with_id(graph, neighbour->face);
        if (other && !other->is_blend)
            return false;
        borders_blend |= other != NULL;
    }
    return borders_blend;
}

static void mark_blends(struct arena *arena, struct sharp_graph *graph)
{
    EACH_IN (record, graph->records, graph->count) {
        EACH_IN (across, record->geometry.across_blends, record->geometry.across_blend_count) {
            struct sharp_face *blend = face_with_id(graph, across->blend);
            if (blend && looks_through(graph, across))
                blend->is_blend = true;
        }
    }

    struct ids corners = {0};
    EACH_IN (record, graph->records, graph->count)
        if (is_corner(graph, record))
            ids_add(arena, &corners, (uint32_t)(record - graph->records));
    EACH_ID (corner, corners)
        graph->faces[corner].is_blend = true;
}

// Adds an adjacency for both of its faces, since an estimate of a level may list it for only one.
static void add_links(struct arena *arena, struct sharp_graph *graph, uint32_t from,
                      const struct neighbour *neighbour)
{
    const struct sharp_face *other = face_with_id(graph, neighbour->face);
    if (!other || other->is_blend || other == &graph->faces[from])
        return;

    struct link link = {
        .from = from,
        .to = (uint32_t)(other - graph->faces),
        .crosses_blend = neighbour->blend != 0,
        .convexity = neighbour->convexity,
        .is_straight = neighbour->curve == CURVE_LINE,
        .angle = neighbour->angle,
        .surrounds = neighbour->surrounded,
        .length = neighbour->length,
    };
    *ARENA_PUSH(arena, graph->links, graph->link_count) = link;

    link.from = link.to;
    link.to = from;
    link.is_surrounded = link.surrounds;
    link.surrounds = false;
    *ARENA_PUSH(arena, graph->links, graph->link_count) = link;
}

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

// By their faces. Of those between two faces, one across a blend comes first: where a level has
// both, the other is only a guess. The rest of the order just makes it a total one.
static int compare_links(const void *a, const void *b)
{
    const struct link *first = a;
    const struct link *second = b;
    if (first->from != second->from)
        return compare_numbers(first->from, second->from);
    if (first->to != second->to)
        return compare_numbers(first->to, second->to);
    if (first->crosses_blend != second->crosses_blend)
        return first->crosses_blend ? -1 : 1;
    if (first->convexity != second->convexity)
        return compare_numbers(first->convexity, second->convexity);
    if (first->is_straight != second->is_straight)
        return compare_numbers(first->is_straight, second->is_straight);
    if (first->angle != second->angle)
        return first->angle < second->angle ? -1 : 1;
    return (first->length > second->length) - (first->length < second->length);
}

// Leaves one link from each face to each of its neighbours, and gives the faces theirs.
static void merge_links(struct sharp_graph *graph)
{
    if (graph->link_count > 0)
        qsort(graph->links, graph->link_count, sizeof *graph->links, compare_links);

    struct link *last = NULL;
    EACH_IN (link, graph->links, graph->link_count) {
        if (last && last->from == link->from && last->to == link->to) {
            last->surrounds |= link->surrounds;
            last->is_surrounded |= link->is_surrounded;
            continue;
        }
        last = last ? last + 1 : graph->links;
        *last = *link;
        struct sharp_face *face = &graph->faces[last->from];
        if (face->link_count++ == 0)
            face->links = last;
    }
}

// Kinds.

static uint64_t hash_with(uint64_t hash, uint64_t more)
{
    struct random random = {.state = hash * 3 + more};
    return random_next(&random);
}

// What a face makes of one of its neighbours, as a number.
typedef uint64_t link_reader(const struct sharp_graph *graph, const struct link *link);

static uint64_t by_class(const struct sharp_graph *graph, const struct link *link)
{
    return hash_with(hash_with(0, graph->faces[link->to].face_class), link->convexity);
}

static uint64_t by_neighbourhood(const struct sharp_graph *graph, const struct link *link)
{
    return graph->faces[link->to].neighbourhood;
}

// Hashes a face's class, and which sorts of neighbours it has, however many of each.
static uint64_t hash_neighbours(struct arena *arena, const struct sharp_graph *graph,
                                const struct sharp_face *face, link_reader *read)
{
    struct amounts sorts = {.items = ARENA_ARRAY(arena, struct amount, face->link_count)};
    EACH_IN (link, face->links, face->link_count)
        sorts.items[sorts.count++].kind = read(graph, link);
    amounts_sum(&sorts);

    uint64_t hash = hash_with(0, face->face_class);
    EACH_IN (sort, sorts.items, sorts.count)
        hash = hash_with(hash, sort->kind);
    return hash;
}

static struct sharp_graph sharp_graph_of(struct arena *arena, const struct face *records,
                                         size_t count, double largest_blend)
{
    struct sharp_graph graph = {.records = records,
                                .faces = ARENA_ARRAY(arena, struct sharp_face, count),
                                .count = count,
                                .largest_blend = largest_blend};
    mark_blends(arena, &graph);
    for (uint32_t i = 0; i < count; i++) {
        graph.faces[i].face_class = face_class_of(&records[i]);
        if (graph.faces[i].is_blend)
            continue;
        EACH_IN (neighbour, records[i].neighbours, records[i].neighbour_count)
            add_links(arena, &graph, i, neighbour);
        EACH_IN (across, records[i].geometry.across_blends, records[i].geometry.across_blend_count)
            if (looks_through(&graph, across))
                add_links(arena, &graph, i, across);
    }
    merge_links(&graph);
    EACH_IN (face, graph.faces, count)
        face->neighbourhood = hash_neighbours(arena, &graph, face, by_class);
    return graph;
}

// Each of the following adds one face of the graph, or its edges, to the amounts of a block. An
// edge is met from both of its ends, and has the same kind from either.
typedef void face_counter(struct arena *arena, const struct sharp_graph *graph,
                          const struct sharp_face *face, struct amounts *amounts);

// Faces, by their neighbours' neighbours (Weisfeiler and Leman, 1968).
static void count_surroundings(struct arena *arena, const struct sharp_graph *graph,
                               const struct sharp_face *face, struct amounts *amounts)
{
    uint64_t beyond = hash_neighbours(arena, graph, face, by_neighbourhood);
    amounts_add(arena, amounts, hash_with(face->neighbourhood, beyond), 1);
}

// Faces, by their class and how slender they are. Each is shared between two steps of that, so that
// a small change stays small.
static void count_forms(struct arena *arena, const struct sharp_graph *graph,
                        const struct sharp_face *face, struct amounts *amounts)
{
    double position = face_slenderness_position(&graph->records[face - graph->faces]);
    uint64_t of_class = hash_with(0, face->face_class);
    uint64_t step = (uint64_t)position;
    double share_of_next = position - floor(position);
    amounts_add(arena, amounts, hash_with(of_class, step), 1 - share_of_next);
    amounts_add(arena, amounts, hash_with(of_class, step + 1), share_of_next);
}

// A face with more neighbours than this is just one with many.
enum { MANY_NEIGHBOURS = 7 };

static uint64_t hash_end(const struct sharp_face *face)
{
    return hash_with(hash_with(0, face->face_class),
                     face->link_count < MANY_NEIGHBOURS ? face->link_count : MANY_NEIGHBOURS);
}

// Edges, by their faces' classes and numbers of neighbours.
static void count_joints(struct arena *arena, const struct sharp_graph *graph,
                         const struct sharp_face *face, struct amounts *amounts)
{
    EACH_IN (link, face->links, face->link_count)
        amounts_add(arena, amounts,
                    hash_with(hash_end(face) + hash_end(&graph->faces[link->to]), link->convexity),
                    1);
}

// The length of edges, by their faces' classes, which of those surrounds the other, and their
// shape.
static void count_lengths(struct arena *arena, const struct sharp_graph *graph,
                          const struct sharp_face *face, struct amounts *amounts)
{
    EACH_IN (link, face->links, face->link_count) {
        uint64_t own = hash_with(hash_with(0, face->face_class), link->surrounds);
        uint64_t other =
            hash_with(hash_with(0, graph->faces[link->to].face_class), link->is_surrounded);
        amounts_add(arena, amounts,
                    hash_with(hash_with(own + other, link->convexity), link->is_straight),
                    link->length);
    }
}

// Edges, by their angle. A right angle is a kind of its own, apart from any draft.
static void count_angles(struct arena *arena, const struct sharp_graph *graph,
                         const struct sharp_face *face, struct amounts *amounts)
{
    (void)graph;
    EACH_IN (link, face->links, face->link_count) {
        bool is_square = fabs(link->angle - 90) < SQUARE_MARGIN;
        double angle = fmin(fmax(link->angle, 0), 180);
        double step = is_square ? 0 : 1 + angle / ANGLE_STEP + ANGLE_STEP_SHIFT;
        amounts_add(arena, amounts, hash_with(hash_with(0, link->convexity), (uint64_t)step), 1);
    }
}

// From kinds to bins.

// A kind counts by a power of its amount. With a low one, that it occurs counts for much more than
// how often, so a connector with forty pins is like one with four. With a high one, a small detail
// changes little.
struct block {
    face_counter *count;
    bool keeps_large_blends;
    double power;
    double weight;
};

// The weights add up to 1, and were chosen with those of triangle_bins.c.
static const struct block blocks[] = {
    {.count = count_joints, .power = 0.2, .weight = 0.225},
    {.count = count_forms, .power = 0.7, .weight = 0.065},
    {.count = count_angles, .power = 0.2, .weight = 0.16},
    {.count = count_surroundings, .keeps_large_blends = true, .power = 0.2, .weight = 0.085},
    {.count = count_joints, .keeps_large_blends = true, .power = 0.2, .weight = 0.255},
    {.count = count_lengths, .keeps_large_blends = true, .power = 0.7, .weight = 0.21},
};

enum { BINS_OF_A_BLOCK = GRAPH_BINS / COUNT_OF(blocks) };

static void fill_block(struct arena *arena, const struct block *block,
                       const struct sharp_graph *graph, uint8_t *bins)
{
    struct amounts amounts = {0};
    EACH_IN (face, graph->faces, graph->count)
        if (!face->is_blend)
            block->count(arena, graph, face, &amounts);
    amounts_sum(&amounts);

    double masses[BINS_OF_A_BLOCK] = {0};
    double total = 0;
    EACH_IN (kind, amounts.items, amounts.count) {
        double mass = pow(kind->amount, block->power);
        masses[kind->kind % BINS_OF_A_BLOCK] += mass;
        total += mass;
    }

    // Two blocks that share no bin differ by twice what each adds up to.
    for (size_t i = 0; i < BINS_OF_A_BLOCK; i++)
        bins[i] = total > 0 ? bin_of(masses[i] / total * block->weight * GRAPH_STEPS / 2) : 0;
}

void descriptor_set_graph(struct descriptor *descriptor, const struct face *faces, size_t count,
                          double wall)
{
    struct arena arena = {0};
    struct sharp_graph without_any = sharp_graph_of(&arena, faces, count, HUGE_VAL);
    struct sharp_graph without_small =
        sharp_graph_of(&arena, faces, count, SMALL_BLEND_SHARE * wall);
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        fill_block(&arena, &blocks[i], blocks[i].keeps_large_blends ? &without_small : &without_any,
                   &descriptor->graph[i * BINS_OF_A_BLOCK]);
    arena_clear(&arena);
}
