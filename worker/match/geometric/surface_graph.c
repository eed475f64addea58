#include "worker/match/geometric/surface_graph.h"

#include "worker/match/geometric/thresholds.h"

#include <stdlib.h>

static float on_grid(double value)
{
    // Adding 0 turns a negative zero into the positive one, whose bytes differ.
    return (float)(round(value / LOG_STEP) * LOG_STEP) + 0.0F;
}

static float log_size(double size)
{
    return on_grid(log(fmin(fmax(size, LEAST_SIZE), 1 / (LEAST_SIZE * LEAST_SIZE))));
}

// A record from elsewhere may hold any finite number, and the matcher's sums have to stay finite.
static float bounded(double value)
{
    const double greatest = 1e12;
    return (float)fmin(fmax(value, -greatest), greatest);
}

static bool has_axis(const struct face *face)
{
    return vec_length(vec_from(face->geometry.axis)) > 0;
}

static uint8_t class_of(const struct face *face)
{
    if (face_type_is_analytic(face->type))
        return face_class_of(face->type, face->convexity);
    return face_class_of(has_axis(face) ? CLASS_TYPE_EXTRUDED : CLASS_TYPE_FREE_FORM,
                         face->convexity);
}

static double cylinder_form(const struct face *face)
{
    if (face_ends_slot(face))
        return SLOT_LOSS;
    double half_turns = face->geometry.gap / M_PI;
    return HALF_CYLINDER_LOSS * half_turns * half_turns;
}

struct face_traits face_traits_of(const struct face *face)
{
    const struct face_geometry *geometry = &face->geometry;
    double radius = geometry->radius;
    double second_extent = geometry->extents[1].length;
    double form = 0;
    switch (face->type) {
    case FACE_PLANE:
    case FACE_SPHERE:
        break;
    case FACE_CYLINDER:
        form = cylinder_form(face);
        break;
    case FACE_CONE:
        form = HALF_ANGLE_WEIGHT * geometry->half_angle * M_PI / 180;
        second_extent = radius * (2 * M_PI - geometry->gap);
        break;
    case FACE_TORUS:
        radius += geometry->tube_radius;
        form = TUBE_WEIGHT * (log_size(geometry->tube_radius) - log_size(radius));
        second_extent = radius * (2 * M_PI - geometry->gap);
        break;
    default:
        form = FLATNESS_WEIGHT * geometry->flatness;
    }

    return (struct face_traits){
        .radius = radius > 0 ? log_size(radius) : 0,
        .form = on_grid(bounded(form)),
        .extents = {log_size(geometry->extents[0].length), log_size(second_extent)},
        .area = log_size(face->area),
        .face_class = class_of(face),
        .closed_ends = {extent_closed_ends(&geometry->extents[0]),
                        extent_closed_ends(&geometry->extents[1])},
    };
}

struct numbered_traits {
    struct face_traits traits;
    uint32_t face;
};

// By class, so that the kernels meet the planes in one run, and then by value.
static int by_traits(const void *a, const void *b)
{
    const struct face_traits *first = a;
    const struct face_traits *second = b;
    const float differences[] = {
        (float)(first->face_class - second->face_class),
        first->radius - second->radius,
        first->form - second->form,
        first->extents[0] - second->extents[0],
        first->extents[1] - second->extents[1],
        first->area - second->area,
        (float)(first->closed_ends[0] - second->closed_ends[0]),
        (float)(first->closed_ends[1] - second->closed_ends[1]),
    };
    for (size_t i = 0; i < COUNT_OF(differences); i++)
        if (differences[i] != 0)
            return differences[i] < 0 ? -1 : 1;
    return 0;
}

// Appends each different set of traits once, and tells each face which is its own.
static void append_traits(struct arena *arena, const struct part *part, struct surface_face *faces,
                          struct buffer *out)
{
    struct numbered_traits *all = ARENA_ARRAY(arena, struct numbered_traits, part->face_count);
    for (uint32_t i = 0; i < part->face_count; i++)
        all[i] = (struct numbered_traits){.traits = face_traits_of(&part->faces[i]), .face = i};
    qsort(all, part->face_count, sizeof *all, by_traits);

    uint32_t count = 0;
    for (size_t i = 0; i < part->face_count; i++) {
        if (i == 0 || by_traits(&all[i - 1].traits, &all[i].traits) != 0) {
            buffer_append(out, &all[i].traits, sizeof all[i].traits);
            count++;
        }
        faces[all[i].face].traits = count - 1;
    }
}

static void store_bounded(struct vec vector, float *xyz)
{
    xyz[0] = bounded(vector.x);
    xyz[1] = bounded(vector.y);
    xyz[2] = bounded(vector.z);
}

static struct vec point_of(const struct face *face)
{
    bool is_about_a_point = has_axis(face) || face->type == FACE_SPHERE;
    return vec_from(is_about_a_point ? face->geometry.axis_point : face->centre);
}

static struct surface_face surface_face_of(const struct face *face, struct vec origin)
{
    const struct face_geometry *geometry = &face->geometry;
    struct surface_face made = {
        .is_oriented = true,
        .is_whole_hole =
            face->type == FACE_CYLINDER && face->convexity == CONCAVE && geometry->gap == 0,
    };
    struct vec direction = vec_from(geometry->normal);
    struct vec facing = vec_from_floats(geometry->facing);
    if (has_axis(face)) {
        direction = vec_from(geometry->axis);
        made.is_oriented =
            face->type == FACE_CONE || extent_closed_ends(&geometry->extents[0]) == 1;
    } else if (!face_type_is_analytic(face->type)) {
        direction = facing;
        facing = vec_at(0, 0, 0);
    }
    if (face_ends_slot(face)) {
        facing = vec_scale(vec_from_floats(geometry->travel), -1);
        made.travel = bounded(vec_length(facing));
    }

    store_bounded(vec_sub(point_of(face), origin), made.point);
    store_bounded(vec_unit(direction), made.direction);
    store_bounded(vec_unit(facing), made.facing);
    made.has_direction = vec_length(vec_from_floats(made.direction)) > 0;
    made.has_facing = vec_length(vec_from_floats(made.facing)) > 0;
    return made;
}

struct directed_link {
    uint32_t from;
    struct surface_link link;
};

static int by_faces(const void *a, const void *b)
{
    const struct directed_link *first = a;
    const struct directed_link *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    if (first->link.link != second->link.link)
        return first->link.link < second->link.link ? -1 : 1;
    // Of two readings of one adjacency, both of its faces have to keep the same.
    if (first->link.blend_size != second->link.blend_size)
        return first->link.blend_size > second->link.blend_size ? -1 : 1;
    return (first->link.angle > second->link.angle) - (first->link.angle < second->link.angle);
}

struct link_collection {
    struct directed_link *items;
    size_t count;
};

// Adds each adjacency in both directions. Only one of a blend's supports may have found the other.
static void collect_links(struct arena *arena, const struct part *part, uint32_t face,
                          const struct neighbour *neighbours, size_t count,
                          struct link_collection *links)
{
    EACH_IN (neighbour, neighbours, count) {
        const struct face *other = part_face(part, neighbour->face);
        if (!other || other == &part->faces[face])
            continue;
        const uint32_t ends[] = {face, (uint32_t)(other - part->faces)};
        for (size_t end = 0; end < 2; end++)
            *ARENA_PUSH(arena, links->items, links->count) = (struct directed_link){
                .from = ends[end],
                .link = {.link = ends[1 - end] << LINK_CONVEXITY_BITS | neighbour->convexity,
                         .angle = bounded(neighbour->angle * M_PI / 180),
                         .blend_size = bounded(neighbour->blend_size)},
            };
    }
}

// Lists each face's links, and sets where they start.
static void make_links(struct arena *arena, const struct part *part, struct surface_face *faces,
                       struct surface_graph *graph, struct buffer *out)
{
    struct link_collection links = {0};
    for (uint32_t i = 0; i < part->face_count; i++) {
        const struct face *face = &part->faces[i];
        collect_links(arena, part, i, face->neighbours, face->neighbour_count, &links);
        collect_links(arena, part, i, face->geometry.across_blends,
                      face->geometry.across_blend_count, &links);
    }
    if (links.count > 0)
        qsort(links.items, links.count, sizeof *links.items, by_faces);

    size_t next = 0;
    for (uint32_t face = 0; face <= part->face_count; face++) {
        faces[face].first_link = graph->link_count;
        for (size_t first = next; next < links.count && links.items[next].from == face; next++) {
            const struct surface_link *link = &links.items[next].link;
            if (next > first && link_face(link->link) == link_face(links.items[next - 1].link.link))
                continue;
            buffer_append(out, link, sizeof *link);
            graph->link_count++;
        }
        if (graph->link_count - faces[face].first_link > graph->greatest_degree)
            graph->greatest_degree = graph->link_count - faces[face].first_link;
    }
}

void surface_graph_build(const struct part *part, struct buffer *traits, struct buffer *graph)
{
    struct arena arena = {0};
    struct surface_graph head = {.face_count = (uint32_t)part->face_count};
    if (part->face_count > 0)
        vec_store(vec_from(part->faces[0].centre), head.origin);

    struct surface_face *faces = ARENA_ARRAY(&arena, struct surface_face, part->face_count + 1);
    for (size_t i = 0; i < part->face_count; i++)
        faces[i] = surface_face_of(&part->faces[i], vec_from(head.origin));
    append_traits(&arena, part, faces, traits);
    struct buffer links = {0};
    make_links(&arena, part, faces, &head, &links);

    size_t faces_size = (part->face_count + 1) * sizeof *faces;
    size_t size = sizeof head + faces_size + links.size;
    const uint64_t zeros = 0;
    head.size = (uint32_t)((size + sizeof zeros - 1) / sizeof zeros * sizeof zeros);
    buffer_append(graph, &head, sizeof head);
    buffer_append(graph, faces, faces_size);
    buffer_append(graph, links.data, links.size);
    buffer_append(graph, &zeros, head.size - size);
    buffer_clear(&links);
    arena_clear(&arena);
}

const struct surface_link *surface_link_between(const struct surface_graph *graph, uint32_t from,
                                                uint32_t to)
{
    struct surface_links links = surface_links_of(graph, from);
    size_t low = 0;
    size_t high = links.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (link_face(links.items[middle].link) < to)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == links.count || link_face(links.items[low].link) != to)
        return NULL;
    return &links.items[low];
}
