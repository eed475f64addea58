#include "worker/extract/mesh/mesh_parts.h"

#include "common/unicode/encoding.h"
#include "worker/analyze/mesh/recover.h"
#include "worker/extract/formats/product_names.h"
#include "worker/extract/mesh/mesh_file.h"

#include <inttypes.h>
#include <string.h>

// The share by which two placements may stretch an object differently, for that to be rounding.
static const double SAME_STRETCH = 1e-4;

// Millimetres. A part without a unit that is shorter than this was most likely written in metres.
static const double SUSPICIOUS_LENGTH = 1;

// Millimetres from the origin within which a part has to lie. It is far beyond anything that is
// made.
static const double FARTHEST_POINT = 1e12;

// An object with those of its placements that give one shape: they differ only by a rigid motion.
struct product {
    const struct mesh_object *object;
    struct transform transform; // the first of them
    uint32_t count;
    const char *name;
    struct polyhedron mesh;
};

struct reading {
    struct arena *arena;
    struct arena scratch; // holds the file
    const struct extract_request *request;
    struct mesh_file file;
    struct product *products;
    size_t product_count;
};

static double determinant(const struct transform *transform)
{
    return vec_dot(vec_cross(transform->axes[0], transform->axes[1]), transform->axes[2]);
}

static bool stretch_alike(const struct transform *a, const struct transform *b)
{
    for (size_t i = 0; i < 3; i++) {
        for (size_t j = 0; j <= i; j++) {
            double difference = vec_dot(a->axes[i], a->axes[j]) - vec_dot(b->axes[i], b->axes[j]);
            if (fabs(difference) > SAME_STRETCH * vec_length(a->axes[i]) * vec_length(a->axes[j]))
                return false;
        }
    }
    return determinant(a) * determinant(b) > 0;
}

static enum status list_products(struct reading *reading, struct error *error)
{
    uint32_t max_parts = reading->request->limits.max_parts;
    EACH_IN (object, reading->file.objects, reading->file.object_count) {
        size_t first = reading->product_count;
        for (size_t i = 0; i < object->placement_count && object->soup.triangle_count > 0; i++) {
            size_t known = first;
            while (known < reading->product_count &&
                   !stretch_alike(&reading->products[known].transform, &object->placements[i]))
                known++;
            if (known == reading->product_count)
                *ARENA_PUSH(reading->arena, reading->products, reading->product_count) =
                    (struct product){.object = object, .transform = object->placements[i]};
            reading->products[known].count++;
            if (reading->product_count > max_parts)
                return FAIL(error, STATUS_LIMIT, "its objects are over max-parts (%" PRIu32 ")",
                            max_parts);
        }
    }
    return STATUS_OK;
}

// Appends a placed object, in millimetres, to a soup that has the room.
static enum status append_placed(struct triangle_soup *soup, const struct triangle_soup *object,
                                 struct transform placement, double unit, struct error *error)
{
    struct transform transform =
        transform_compose(transform_of_scale(vec_at(unit, unit, unit)), placement);
    EACH_IN (axis, transform.axes, COUNT_OF(transform.axes))
        soup->precision = fmax(soup->precision, object->precision * vec_length(*axis));

    // A mirror turns the triangles over.
    bool is_mirrored = determinant(&transform) < 0;
    uint32_t *corners = &soup->corners[3 * soup->triangle_count];
    size_t corner_count = 3 * object->triangle_count;
    for (size_t i = 0; i < corner_count; i++)
        corners[i] =
            (uint32_t)soup->point_count + object->corners[is_mirrored ? i + 2 - 2 * (i % 3) : i];
    soup->triangle_count += object->triangle_count;

    EACH_IN (point, object->points, object->point_count) {
        struct vec placed = transform_apply(&transform, *point);
        if (!(vec_length(placed) < FARTHEST_POINT))
            return FAIL(error, STATUS_INVALID,
                        "it has a coordinate that is too large to be a part's");
        soup->points[soup->point_count++] = placed;
    }
    return STATUS_OK;
}

static double unit_of(const struct reading *reading)
{
    const char *given = reading->request->units;
    if (reading->file.unit > 0)
        return reading->file.unit;
    return given ? unit_of_name(given, strlen(given)) : 1;
}

// Makes one polyhedron of some objects in all their placements.
static enum status join_objects(struct reading *reading, const struct mesh_object *objects,
                                size_t count, struct polyhedron *mesh, struct error *error)
{
    uint64_t point_count = 0;
    uint64_t triangle_count = 0;
    EACH_IN (object, objects, count) {
        point_count += object->placement_count * object->soup.point_count;
        triangle_count += object->placement_count * object->soup.triangle_count;
    }
    TRY(check_triangle_count(triangle_count, &reading->request->limits, error));
    TRY(check_triangle_count(point_count / 3, &reading->request->limits, error));

    struct arena scratch = {0};
    struct triangle_soup soup = {.points = ARENA_ARRAY(&scratch, struct vec, point_count),
                                 .corners = ARENA_ARRAY(&scratch, uint32_t, 3 * triangle_count)};
    enum status status = STATUS_OK;
    EACH_IN (object, objects, count)
        for (size_t i = 0; i < object->placement_count && status == STATUS_OK; i++)
            status =
                append_placed(&soup, &object->soup, object->placements[i], unit_of(reading), error);
    if (status == STATUS_OK)
        *mesh = polyhedron_new(reading->arena, &soup);
    arena_clear(&scratch);
    return status;
}

// Gives each product its polyhedron, and drops those of which no triangle is left.
static enum status build_products(struct reading *reading, struct error *error)
{
    size_t kept = 0;
    uint64_t triangle_count = 0;
    EACH_IN (product, reading->products, reading->product_count) {
        struct mesh_object once = *product->object;
        once.placements = &product->transform;
        once.placement_count = 1;
        triangle_count += once.soup.triangle_count;
        TRY(check_triangle_count(triangle_count, &reading->request->limits, error));
        TRY(join_objects(reading, &once, 1, &product->mesh, error));

        const char *code_page = NULL;
        if (once.name)
            product->name = (const char *)lines_as_utf8(
                                reading->arena,
                                bytes_copy(reading->arena, bytes_of_text(once.name)), &code_page)
                                .data;
        if (product->mesh.triangle_count > 0)
            reading->products[kept++] = *product;
    }
    reading->product_count = kept;
    return STATUS_OK;
}

// Replaces the products by all that the file places, if that is asked for or if they are only
// pieces.
static enum status consider_whole(struct reading *reading, struct error *error)
{
    size_t open_edge_count = 0;
    size_t placement_count = 0;
    EACH_IN (product, reading->products, reading->product_count) {
        open_edge_count += product->count * product->mesh.open_edge_count;
        placement_count += product->count;
    }
    bool is_asked_for = reading->request->task.whole;
    if (placement_count < 2 || (open_edge_count == 0 && !is_asked_for))
        return STATUS_OK;

    struct product whole = {.count = 1};
    enum status status = join_objects(reading, reading->file.objects, reading->file.object_count,
                                      &whole.mesh, error);
    if (status != STATUS_OK)
        return is_asked_for ? status : STATUS_OK;
    if (is_asked_for || 2 * whole.mesh.open_edge_count < open_edge_count) {
        reading->products[0] = whole;
        reading->product_count = whole.mesh.triangle_count > 0 ? 1 : 0;
    }
    return STATUS_OK;
}

static void warn_of_faults(const struct reading *reading, const struct polyhedron *mesh,
                           struct part *part)
{
    struct arena *arena = reading->arena;
    if (mesh->open_edge_count > 0)
        part_warn(arena, part,
                  arena_format(arena,
                               "its mesh is open along %zu edges, so its volume and its features "
                               "are uncertain; search it by shape",
                               mesh->open_edge_count));

    const char *given = reading->request->units;
    if (reading->file.unit == 0 && !given && part->size[0] < SUSPICIOUS_LENGTH)
        part_warn(arena, part,
                  arena_format(arena,
                               "it declares no unit, and in millimetres it is only %.3g long; "
                               "--units names another",
                               part->size[0]));
}

static enum status read_products(struct reading *reading, enum source_format format,
                                 struct error *error)
{
    TRY(mesh_file_read(&reading->scratch, reading->request, format, &reading->file, error));
    TRY(list_products(reading, error));
    TRY(build_products(reading, error));
    TRY(consider_whole(reading, error));
    if (reading->product_count == 0)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "it has no triangles, only points, lines or nothing");
    return STATUS_OK;
}

enum status mesh_parts_read(struct arena *arena, const struct extract_request *request,
                            enum source_format format, struct mesh_parts *parts,
                            struct error *error)
{
    struct reading reading = {.arena = arena, .request = request};
    enum status status = read_products(&reading, format, error);
    arena_clear(&reading.scratch);
    TRY(status);

    size_t count = reading.product_count;
    const char **names = ARENA_ARRAY(arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        names[i] = reading.products[i].name;
    product_names_make_unique(arena, names, count);

    *parts = (struct mesh_parts){.parts = ARENA_ARRAY(arena, struct part, count),
                                 .breps = ARENA_ARRAY(arena, struct brep, count),
                                 .polyhedra = ARENA_ARRAY(arena, struct polyhedron, count),
                                 .count = count};
    for (size_t i = 0; i < count; i++) {
        struct part *part = &parts->parts[i];
        *part = (struct part){.product = names[i], .count = reading.products[i].count};
        parts->breps[i].part = part;
        parts->polyhedra[i] = reading.products[i].mesh;
        mesh_describe(arena, &parts->polyhedra[i], request->limits.max_faces, &parts->breps[i]);
        warn_of_faults(&reading, &parts->polyhedra[i], part);

        // The solids of a file that is taken as a whole are its parts, and not bodies.
        if (request->task.whole)
            part->body_count = 0;
    }
    return STATUS_OK;
}
