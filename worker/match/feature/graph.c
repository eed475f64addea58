// Builds a part's graph and its folded form, and looks things up in them.
#include "worker/match/feature/graph.h"

#include "worker/match/feature/thresholds.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

// In bytes. It lets one graph follow another.
enum { GRAPH_ALIGNMENT = 8 };

// A folded graph is tried before the whole one, which is extra work wherever it rules nothing out.
// So it is kept only if it has at most two thirds of the faces.
enum { FOLDED_FACES = 2, PER_WHOLE_FACES = 3 };

// The three arrays of a graph that is being built.
struct graph_builder {
    struct buffer faces;
    struct buffer links;
    struct buffer processes;
    uint32_t face_count;
    uint32_t link_count;
    uint32_t process_count;
};

// Appends a zeroed face, to which the links that are added next belong.
static struct graph_face *add_face(struct graph_builder *builder)
{
    struct graph_face *face = buffer_extend(&builder->faces, sizeof *face);
    memset(face, 0, sizeof *face);
    face->first_link = builder->link_count;
    builder->face_count++;
    return face;
}

static uint32_t link_to(uint32_t face, uint32_t convexity)
{
    return face << LINK_CONVEXITY_BITS | convexity;
}

static void add_link(struct graph_builder *builder, uint32_t link)
{
    buffer_append(&builder->links, &link, sizeof link);
    builder->link_count++;
}

static void move_bytes(struct buffer *from, struct buffer *to)
{
    buffer_append(to, from->data, from->size);
    buffer_clear(from);
}

// Appends the finished graph, and releases the builder's memory.
static void finish_graph(struct graph_builder *builder, struct buffer *out)
{
    static const uint8_t zeros[GRAPH_ALIGNMENT] = {0};
    struct graph graph = {
        .face_count = builder->face_count,
        .link_count = builder->link_count,
        .process_count = builder->process_count,
    };
    add_face(builder); // the extra one, which ends the last face's links

    size_t size =
        sizeof graph + builder->faces.size + builder->links.size + builder->processes.size;
    size_t padding = (GRAPH_ALIGNMENT - size % GRAPH_ALIGNMENT) % GRAPH_ALIGNMENT;
    graph.size = (uint32_t)(size + padding);

    buffer_append(out, &graph, sizeof graph);
    move_bytes(&builder->faces, out);
    move_bytes(&builder->links, out);
    move_bytes(&builder->processes, out);
    buffer_append(out, zeros, padding);
}

static float clamp_factor(double value)
{
    return (float)fmin(fmax(value, LEAST_FACTOR), GREATEST_FACTOR);
}

static bool has_process_data(const struct face *face)
{
    return face->roughness > 0 || face->fit || face->tolerance_count > 0;
}

// What a face without process data has.
static const struct graph_process no_process = {
    .roughness = NOT_SPECIFIED,
    .grade = NOT_SPECIFIED,
    .tolerances = {NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED,
                   NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED,
                   NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED, NOT_SPECIFIED},
};
_Static_assert(TOLERANCE_KIND_COUNT == 14, "no_process lists every kind of tolerance");

// Roughnesses and tolerances are compared by their ratios too, so they are clamped as factors are.
static struct graph_process process_of(const struct face *face)
{
    struct graph_process process = no_process;
    if (face->roughness > 0)
        process.roughness = clamp_factor(face->roughness);
    if (face->fit) {
        process.grade = fit_grade(face->fit);
        snprintf(process.fit, sizeof process.fit, "%s", face->fit);
    }

    EACH_IN (tolerance, face->tolerances, face->tolerance_count) {
        float *tightest = &process.tolerances[tolerance->kind];
        float value = clamp_factor(tolerance->value);
        if (*tightest < 0 || value < *tightest)
            *tightest = value;
    }
    return process;
}

static void add_part_face(struct graph_builder *builder, const struct part *part,
                          const struct face *face)
{
    struct graph_face *added = add_face(builder);
    added->factors[FACTOR_AREA] = clamp_factor(face->area);
    added->factors[FACTOR_PERIMETER] = clamp_factor(face->perimeter);
    added->factors[FACTOR_NEIGHBOURS] = clamp_factor((double)face->neighbour_count);
    added->id = face->id;
    added->type = (uint8_t)face->type;
    added->face_class = face_class_of(face->type, face->convexity);

    if (has_process_data(face)) {
        struct graph_process process = process_of(face);
        buffer_append(&builder->processes, &process, sizeof process);
        builder->process_count++;
        added->process = builder->process_count;
    }

    EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
        const struct face *other = part_face(part, neighbour->face);
        if (other)
            add_link(builder, link_to((uint32_t)(other - part->faces), neighbour->convexity));
    }
}

void graph_build(const struct part *part, struct buffer *out)
{
    struct graph_builder builder = {0};
    EACH_IN (face, part->faces, part->face_count)
        add_part_face(&builder, part, face);
    finish_graph(&builder, out);
}

// A graph's faces, sorted into sets of equal ones.
struct face_groups {
    struct ids *members; // of each group
    size_t count;
    uint32_t *group_of; // of each face
};

static bool factors_agree(float a, float b)
{
    return fabsf(a - b) <= FOLD_TOLERANCE * a;
}

static bool faces_are_equal(const struct graph_face *a, const struct graph_face *b)
{
    return a->face_class == b->face_class &&
           a->factors[FACTOR_NEIGHBOURS] == b->factors[FACTOR_NEIGHBOURS] &&
           factors_agree(a->factors[FACTOR_AREA], b->factors[FACTOR_AREA]) &&
           factors_agree(a->factors[FACTOR_PERIMETER], b->factors[FACTOR_PERIMETER]);
}

// Equal faces have nearly the same key, and others seldom do. If another face does sort between
// them, their group is split in two, which costs a little speed and nothing else.
static double grouping_key(const struct graph_face *face)
{
    return face->factors[FACTOR_AREA] * (1.0 + face->face_class) *
           (face->factors[FACTOR_PERIMETER] + face->factors[FACTOR_NEIGHBOURS]);
}

static struct face_groups group_equal_faces(struct arena *arena, const struct graph *graph)
{
    const struct graph_face *faces = graph_faces(graph);
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, graph->face_count);
    for (uint32_t i = 0; i < graph->face_count; i++)
        order[i] = (struct keyed){.key = grouping_key(&faces[i]), .id = i};
    keyed_sort(order, graph->face_count);

    struct face_groups groups = {
        .members = ARENA_ARRAY(arena, struct ids, graph->face_count),
        .group_of = ARENA_ARRAY(arena, uint32_t, graph->face_count),
    };
    const struct graph_face *first_of_group = NULL;
    EACH_IN (item, order, graph->face_count) {
        if (!first_of_group || !faces_are_equal(first_of_group, &faces[item->id])) {
            first_of_group = &faces[item->id];
            groups.count++;
        }
        uint32_t group = (uint32_t)groups.count - 1;
        groups.group_of[item->id] = group;
        ids_add(arena, &groups.members[group], item->id);
    }
    return groups;
}

// Adds a copy of the group's first face, with a link to each group that any member touches.
static void add_folded_face(struct graph_builder *builder, struct arena *arena,
                            const struct graph *graph, const struct face_groups *groups,
                            size_t group)
{
    struct ids members = groups->members[group];
    struct graph_face *added = add_face(builder);
    memcpy(added, &graph_faces(graph)[members.items[0]], sizeof *added);
    added->first_link = builder->link_count;
    added->process = 0;

    struct ids folded_links = {0};
    EACH_ID (member, members) {
        struct link_list links = graph_links_of(graph, member);
        EACH_IN (link, links.items, links.count) {
            uint32_t other_group = groups->group_of[link_face(*link)];
            ids_add(arena, &folded_links, link_to(other_group, link_convexity(*link)));
        }
    }

    struct ids distinct_links = ids_sorted(arena, folded_links);
    EACH_ID (link, distinct_links)
        add_link(builder, link);
}

void graph_fold(const struct graph *graph, struct buffer *out)
{
    struct arena arena = {0};
    struct graph_builder builder = {0};
    struct face_groups groups = group_equal_faces(&arena, graph);

    if (PER_WHOLE_FACES * groups.count <= FOLDED_FACES * (size_t)graph->face_count) {
        for (size_t group = 0; group < groups.count; group++)
            add_folded_face(&builder, &arena, graph, &groups, group);
    }
    finish_graph(&builder, out);
    arena_clear(&arena);
}

const struct graph_process *graph_process(const struct graph *graph, const struct graph_face *face)
{
    if (face->process == 0)
        return &no_process;

    const struct graph_process *processes =
        (const struct graph_process *)(graph_links(graph) + graph->link_count);
    return &processes[face->process - 1];
}

bool graph_has_edge(const struct graph *graph, uint32_t from, uint32_t to, uint32_t convexity)
{
    struct link_list links = graph_links_of(graph, from);
    uint32_t wanted = link_to(to, convexity);
    size_t low = 0;
    size_t high = links.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (links.items[middle] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low < links.count && links.items[low] == wanted;
}
