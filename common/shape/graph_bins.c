// The bins that a descriptor takes from the sharp graph: the faces of a solid without its fillets
// and chamfers, where two faces that a blend parted are neighbours. So to break a part's edges
// changes none of them.
//
// They say which *kinds* of faces and edges the graph has, such as "a plane that surrounds bores,
// and has square convex edges to planes". Each block tells kinds apart in its own way. There are
// far more kinds than bins, so a kind finds its bin by a hash. That a kind occurs counts for much
// more than how often, so a connector with forty pins is like one with four. It takes O(e log e)
// for e adjacencies.
#include "common/base/random.h"
#include "common/shape/descriptors.h"
#include "common/shape/face_class.h"
#include "common/shape/thresholds.h"

#include <stdlib.h>

// An adjacency of the sharp graph, as one of its faces sees it. Faces go by their indices.
struct link {
    uint32_t from;
    uint32_t to;
    bool crosses_blend;
    enum convexity convexity;
    bool is_square;
    bool surrounds;     // the other face sits within this one
    bool is_surrounded; // this one sits within the other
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
    struct link *links;
    size_t link_count;
};

// The graph's face that has this id, or NULL.
static struct sharp_face *face_with_id(const struct sharp_graph *graph, uint32_t id)
{
    const struct face *record = faces_find(graph->records, graph->count, id);
    return record ? &graph->faces[record - graph->records] : NULL;
}

// Whether a face only closes the corner where blends meet: it supports none, and borders nothing
// else.
static bool is_corner(const struct sharp_graph *graph, const struct face *record)
{
    EACH_IN (across, record->geometry.across_blends, record->geometry.across_blend_count) {
        const struct sharp_face *other = face_with_id(graph, across->face);
        if (other && !other->is_blend)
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

// A blend counts as one only if both of its supports are among the faces.
static void mark_blends(struct arena *arena, struct sharp_graph *graph)
{
    EACH_IN (record, graph->records, graph->count) {
        EACH_IN (across, record->geometry.across_blends, record->geometry.across_blend_count) {
            struct sharp_face *blend = face_with_id(graph, across->blend);
            if (blend && face_with_id(graph, across->face))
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
        .is_square = fabs(neighbour->angle - 90) < SQUARE_MARGIN,
        .surrounds = neighbour->surrounded,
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
    return compare_numbers(first->is_square, second->is_square);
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

static struct sharp_graph sharp_graph_of(struct arena *arena, const struct face *records,
                                         size_t count)
{
    struct sharp_graph graph = {
        .records = records, .faces = ARENA_ARRAY(arena, struct sharp_face, count), .count = count};
    mark_blends(arena, &graph);
    for (uint32_t i = 0; i < count; i++) {
        graph.faces[i].face_class = face_class_of(&records[i]);
        if (graph.faces[i].is_blend)
            continue;
        EACH_IN (neighbour, records[i].neighbours, records[i].neighbour_count)
            add_links(arena, &graph, i, neighbour);
        EACH_IN (across, records[i].geometry.across_blends, records[i].geometry.across_blend_count)
            add_links(arena, &graph, i, across);
    }
    merge_links(&graph);
    return graph;
}

// Kinds.

struct kinds {
    uint64_t *hashes;
    size_t count;
};

static void kinds_add(struct arena *arena, struct kinds *kinds, uint64_t hash)
{
    *ARENA_PUSH(arena, kinds->hashes, kinds->count) = hash;
}

static int compare_hashes(const void *a, const void *b)
{
    return compare_numbers(*(const uint64_t *)a, *(const uint64_t *)b);
}

static void kinds_sort(struct kinds kinds)
{
    if (kinds.count > 0)
        qsort(kinds.hashes, kinds.count, sizeof *kinds.hashes, compare_hashes);
}

// How often the kind at `first` occurs, in a sorted list.
static size_t repeats_at(struct kinds kinds, size_t first)
{
    size_t end = first + 1;
    while (end < kinds.count && kinds.hashes[end] == kinds.hashes[first])
        end++;
    return end - first;
}

static uint64_t hash_with(uint64_t hash, uint64_t more)
{
    struct random random = {.state = hash * 3 + more};
    return random_next(&random);
}

// What a face makes of one of its neighbours, as a number.
typedef uint64_t link_reader(const struct sharp_graph *graph, const struct link *link);

static uint64_t by_class(const struct sharp_graph *graph, const struct link *link)
{
    return (uint64_t)graph->faces[link->to].face_class * CONVEXITY_COUNT + link->convexity;
}

static uint64_t by_place(const struct sharp_graph *graph, const struct link *link)
{
    (void)graph;
    return ((uint64_t)link->convexity * 2 + link->surrounds) * 2 + link->is_surrounded;
}

static uint64_t by_all(const struct sharp_graph *graph, const struct link *link)
{
    return hash_with(hash_with(by_class(graph, link), by_place(graph, link)), link->is_square);
}

static uint64_t by_neighbourhood(const struct sharp_graph *graph, const struct link *link)
{
    return graph->faces[link->to].neighbourhood;
}

// Hashes a face's neighbours, in any order. More than `most_alike` of one sort count as that many.
static uint64_t hash_neighbours(struct arena *arena, const struct sharp_graph *graph,
                                const struct sharp_face *face, link_reader *read, size_t most_alike)
{
    struct kinds sorts = {.hashes = ARENA_ARRAY(arena, uint64_t, face->link_count)};
    EACH_IN (link, face->links, face->link_count)
        sorts.hashes[sorts.count++] = read(graph, link);
    kinds_sort(sorts);

    uint64_t hash = hash_with(0, face->face_class);
    for (size_t i = 0; i < sorts.count;) {
        size_t repeats = repeats_at(sorts, i);
        hash = hash_with(hash_with(hash, sorts.hashes[i]),
                         repeats < most_alike ? repeats : most_alike);
        i += repeats;
    }
    return hash;
}

// A face with more neighbours than this is just one with many.
enum { MANY_NEIGHBOURS = 7 };

static uint64_t hash_end(const struct sharp_face *face)
{
    return hash_with(hash_with(0, face->face_class),
                     face->link_count < MANY_NEIGHBOURS ? face->link_count : MANY_NEIGHBOURS);
}

enum graph_block {
    BLOCK_SURROUNDINGS, // a face, by its neighbours' neighbours (Weisfeiler and Leman, 1968)
    BLOCK_EDGES,        // an edge, by its faces' classes and their numbers of neighbours
    BLOCK_FACES,        // a face, by all that is known of its links
    BLOCK_OUTLINES,     // a face, by its links alone, whatever their other faces are
    GRAPH_BLOCKS,
};

enum { BINS_OF_A_BLOCK = GRAPH_BINS / GRAPH_BLOCKS };

// The weights add up to 1. tests/bench/weights.py tries others.
static const double block_weights[GRAPH_BLOCKS] = {[BLOCK_SURROUNDINGS] = 0.25,
                                                   [BLOCK_EDGES] = 0.25,
                                                   [BLOCK_FACES] = 0.25,
                                                   [BLOCK_OUTLINES] = 0.25};

// A kind counts by this power of how often it occurs.
static const double repeats_power = 0.2;

static void list_kinds(struct arena *arena, struct sharp_graph *graph,
                       struct kinds kinds[GRAPH_BLOCKS])
{
    EACH_IN (face, graph->faces, graph->count)
        face->neighbourhood = hash_neighbours(arena, graph, face, by_class, 1);

    EACH_IN (face, graph->faces, graph->count) {
        if (face->is_blend)
            continue;
        uint64_t beyond = hash_neighbours(arena, graph, face, by_neighbourhood, 1);
        kinds_add(arena, &kinds[BLOCK_SURROUNDINGS], hash_with(face->neighbourhood, beyond));
        kinds_add(arena, &kinds[BLOCK_FACES], hash_neighbours(arena, graph, face, by_all, 2));
        kinds_add(arena, &kinds[BLOCK_OUTLINES], hash_neighbours(arena, graph, face, by_place, 4));

        // The sum is the same from either end.
        EACH_IN (link, face->links, face->link_count)
            kinds_add(
                arena, &kinds[BLOCK_EDGES],
                hash_with(hash_end(face) + hash_end(&graph->faces[link->to]), link->convexity));
    }
}

static void fill_block(uint8_t *bins, struct kinds kinds, double weight)
{
    double masses[BINS_OF_A_BLOCK] = {0};
    double total = 0;
    kinds_sort(kinds);
    for (size_t i = 0; i < kinds.count;) {
        size_t repeats = repeats_at(kinds, i);
        double mass = pow((double)repeats, repeats_power);
        masses[kinds.hashes[i] % BINS_OF_A_BLOCK] += mass;
        total += mass;
        i += repeats;
    }

    // Two blocks that share no bin differ by twice what each adds up to.
    for (size_t i = 0; i < BINS_OF_A_BLOCK; i++)
        bins[i] = total > 0 ? bin_of(masses[i] / total * weight * GRAPH_STEPS / 2) : 0;
}

void descriptor_set_graph(struct descriptor *descriptor, const struct face *faces, size_t count)
{
    struct arena arena = {0};
    struct sharp_graph graph = sharp_graph_of(&arena, faces, count);
    struct kinds kinds[GRAPH_BLOCKS] = {0};
    list_kinds(&arena, &graph, kinds);
    for (size_t block = 0; block < GRAPH_BLOCKS; block++)
        fill_block(&descriptor->graph[block * BINS_OF_A_BLOCK], kinds[block], block_weights[block]);
    arena_clear(&arena);
}
