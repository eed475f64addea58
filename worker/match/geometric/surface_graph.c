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
        faces[all[i].face].traits = (count - 1) & ((1U << TRAIT_INDEX_BITS) - 1);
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

static struct surface_face surface_face_of(const struct face *face, struct vec origin,
                                           struct surface_side *side)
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
        side->travel = bounded(vec_length(facing));
        made.ends_slot = side->travel > 0;
    }

    store_bounded(vec_sub(point_of(face), origin), made.point);
    store_bounded(vec_unit(direction), made.direction);
    store_bounded(vec_unit(facing), side->facing);
    made.has_direction = vec_length(vec_from_floats(made.direction)) > 0;
    made.has_facing = vec_length(vec_from_floats(side->facing)) > 0;
    return made;
}

struct directed_link {
    uint32_t from, to;
    struct joint joint;
};

static int by_joint(const void *a, const void *b)
{
    const struct joint *first = a;
    const struct joint *second = b;
    if (first->convexity != second->convexity)
        return first->convexity < second->convexity ? -1 : 1;
    if (first->blend_size != second->blend_size)
        return first->blend_size > second->blend_size ? -1 : 1;
    return (first->angle > second->angle) - (first->angle < second->angle);
}

static int by_faces(const void *a, const void *b)
{
    const struct directed_link *first = a;
    const struct directed_link *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    if (first->to != second->to)
        return first->to < second->to ? -1 : 1;
    // Of two readings of one adjacency, both of its faces have to keep the same.
    return by_joint(&first->joint, &second->joint);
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
                .to = ends[1 - end],
                .joint = {.convexity = neighbour->convexity,
                          .angle = bounded(neighbour->angle * M_PI / 180),
                          .blend_size = bounded(neighbour->blend_size)},
            };
    }
}

// Gives one link from each face to each that it touches, in order.
static struct link_collection links_of_part(struct arena *arena, const struct part *part)
{
    struct link_collection links = {0};
    for (uint32_t i = 0; i < part->face_count; i++) {
        const struct face *face = &part->faces[i];
        collect_links(arena, part, i, face->neighbours, face->neighbour_count, &links);
        collect_links(arena, part, i, face->geometry.across_blends,
                      face->geometry.across_blend_count, &links);
    }
    if (links.count == 0)
        return links;

    qsort(links.items, links.count, sizeof *links.items, by_faces);
    size_t kept = 1;
    EACH_IN (link, links.items + 1, links.count - 1)
        if (link->from != links.items[kept - 1].from || link->to != links.items[kept - 1].to)
            links.items[kept++] = *link;
    links.count = kept;
    return links;
}

// Lists the different joints in order, and gives their number. `joints` has room for every link.
static size_t list_joints(struct link_collection links, struct joint *joints)
{
    size_t count = 0;
    EACH_IN (link, links.items, links.count)
        if (link->from < link->to && (count == 0 || by_joint(&joints[count - 1], &link->joint)))
            joints[count++] = link->joint;
    if (count == 0)
        return 0;

    qsort(joints, count, sizeof *joints, by_joint);
    size_t kept = 1;
    EACH_IN (joint, joints + 1, count - 1)
        if (by_joint(&joints[kept - 1], joint) != 0)
            joints[kept++] = *joint;
    return kept;
}

// The faces of a huge part leave few bits of a link for the joint. If it has more different joints
// than those can tell apart, they are rounded, more and more coarsely, until they fit. That takes
// a part of over 10,000 faces that nearly all meet at angles of their own.
static size_t list_joints_that_fit(struct link_collection links, size_t most, struct joint *joints)
{
    size_t count = list_joints(links, joints);
    for (double step = LOG_STEP; count > most; step *= 2) {
        EACH_IN (link, links.items, links.count) {
            link->joint.angle = (float)(round(link->joint.angle / step) * step);
            link->joint.blend_size = (float)(round(link->joint.blend_size / step) * step);
        }
        count = list_joints(links, joints);
    }
    return count;
}

// Appends the links and the joints, and sets where each face's links start.
static void append_links(struct arena *arena, const struct part *part, struct surface_face *faces,
                         struct surface_graph *graph, struct buffer *out)
{
    struct link_collection links = links_of_part(arena, part);
    struct joint *joints = ARENA_ARRAY(arena, struct joint, links.count);
    graph->link_count = (uint32_t)links.count;
    graph->face_shift = (uint32_t)__builtin_clz(graph->face_count | 1);
    size_t joint_count =
        list_joints_that_fit(links, (size_t)1 << (graph->face_shift - LINK_CONVEXITY_BITS), joints);

    uint32_t next = 0;
    for (uint32_t face = 0; face <= part->face_count; face++) {
        faces[face].first_link = next;
        for (; next < links.count && links.items[next].from == face; next++) {
            const struct directed_link *link = &links.items[next];
            const struct joint *joint =
                bsearch(&link->joint, joints, joint_count, sizeof *joints, by_joint);
            uint32_t bits = link->to << graph->face_shift |
                            (uint32_t)(joint - joints) << LINK_CONVEXITY_BITS | joint->convexity;
            buffer_append(out, &bits, sizeof bits);
        }
        if (next - faces[face].first_link > graph->greatest_degree)
            graph->greatest_degree = next - faces[face].first_link;
    }
    buffer_append(out, joints, joint_count * sizeof *joints);
}

// Appends the sides to what follows the faces. All faces that have none share the first.
static void append_sides(struct surface_face *faces, const struct surface_side *sides, size_t count,
                         struct buffer *rest)
{
    const size_t none = rest->size;
    buffer_append(rest, &(struct surface_side){.travel = 0}, sizeof *sides);
    for (size_t i = 0; i < count; i++) {
        size_t to_the_rest = (count + 1 - i) * sizeof *faces;
        faces[i].side_offset = (uint32_t)(to_the_rest + none);
        if (faces[i].has_facing || faces[i].ends_slot) {
            faces[i].side_offset = (uint32_t)(to_the_rest + rest->size);
            buffer_append(rest, &sides[i], sizeof *sides);
        }
    }
}

void surface_graph_build(const struct part *part, struct buffer *traits, struct buffer *graph)
{
    struct arena arena = {0};
    struct surface_graph head = {.face_count = (uint32_t)part->face_count};
    if (part->face_count > 0)
        vec_store(vec_from(part->faces[0].centre), head.origin);

    struct surface_face *faces = ARENA_ARRAY(&arena, struct surface_face, part->face_count + 1);
    struct surface_side *sides = ARENA_ARRAY(&arena, struct surface_side, part->face_count);
    for (size_t i = 0; i < part->face_count; i++)
        faces[i] = surface_face_of(&part->faces[i], vec_from(head.origin), &sides[i]);
    append_traits(&arena, part, faces, traits);
    struct buffer rest = {0};
    append_links(&arena, part, faces, &head, &rest);
    append_sides(faces, sides, part->face_count, &rest);

    size_t faces_size = (part->face_count + 1) * sizeof *faces;
    size_t size = sizeof head + faces_size + rest.size;
    const uint64_t zeros = 0;
    head.size = (size + sizeof zeros - 1) / sizeof zeros * sizeof zeros;
    buffer_append(graph, &head, sizeof head);
    buffer_append(graph, faces, faces_size);
    buffer_append(graph, rest.data, rest.size);
    buffer_append(graph, &zeros, head.size - size);
    buffer_clear(&rest);
    arena_clear(&arena);
}
