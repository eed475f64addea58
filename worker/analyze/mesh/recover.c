#include "worker/analyze/mesh/recover.h"

#include "worker/analyze/drawing.h"
#include "worker/analyze/mesh/regions.h"
#include "worker/analyze/mesh/size.h"
#include "worker/analyze/mesh/tables.h"
#include "worker/analyze/mesh/thresholds.h"

#include <assert.h>

// A mesh with no more faces than this is taken as it is, since a pyramid has only lone triangles
// too.
enum { MOST_FACES_OF_A_PLAIN_SOLID = 100 };

// A curved region with fewer facets than this, or a plane of one triangle, may be chance in a scan.
enum { LEAST_FACETS_OF_A_SURE_FACE = 8 };

// Gives each triangle the face of its region. The faces are in the order of their first triangles,
// which is mostly that of the CAD system. A region that others have cut apart gives several faces.
static struct surface *number_faces(struct tabulation *tabulation,
                                    const struct segmentation *segmentation, size_t *count)
{
    const struct polyhedron *mesh = tabulation->mesh;
    const uint32_t *facet_of = segmentation->facets.of_triangle;
    const uint32_t *owners = segmentation->owners;
    uint32_t *partition = partition_new(segmentation->arena, mesh->triangle_count);
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        uint32_t opposite = mesh->opposites[half_edge];
        if (opposite < half_edge &&
            owners[facet_of[opposite / 3]] == owners[facet_of[half_edge / 3]])
            partition_join(partition, half_edge / 3, opposite / 3);
    }

    struct surface *surfaces = NULL;
    *count = 0;
    for (uint32_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        uint32_t first = partition_find(partition, triangle);
        tabulation->face_of[triangle] =
            first < triangle ? tabulation->face_of[first] : (uint32_t)*count;
        if (first < triangle)
            continue;
        const struct region *region = &segmentation->regions[owners[facet_of[triangle]]];
        struct surface surface =
            primitive_surface(&region->primitive, half_edge_start(mesh, 3 * triangle));
        surface.slack = region->misses.worst + segmentation->facets.mesh->precision;
        *ARENA_PUSH(tabulation->scratch, surfaces, *count) = surface;
    }
    return surfaces;
}

// Whether so little of the mesh lies on planes and round faces that those may all be chance.
static bool shows_no_faces(const struct segmentation *segmentation)
{
    const struct facet *facets = segmentation->facets.items;
    size_t count = 0;
    double area = 0;
    double analytic_area = 0;
    double sure_area = 0;
    EACH_IN (region, segmentation->regions, segmentation->region_count) {
        enum face_type type = region->primitive.type;
        count += region->facets.count > 0 ? 1 : 0;
        EACH_ID (index, region->facets) {
            area += facets[index].area;
            if (!face_type_is_analytic(type))
                continue;
            analytic_area += facets[index].area;
            if (type == FACE_PLANE ? facets[index].triangle_count > 1
                                   : region->facets.count >= LEAST_FACETS_OF_A_SURE_FACE)
                sure_area += facets[index].area;
        }
    }
    if (count <= MOST_FACES_OF_A_PLAIN_SOLID)
        return analytic_area < LEAST_ANALYTIC_SHARE * area;
    return sure_area < LEAST_SURE_SHARE * area;
}

static struct segmentation segment(struct arena *arena, const struct polyhedron *mesh)
{
    struct segmentation segmentation = segmentation_new(arena, mesh);
    find_curved_regions(&segmentation);
    free_pieces_of_free_forms(&segmentation);
    find_loose_bores(&segmentation);
    free_pieces_of_free_forms(&segmentation);
    adopt_strays(&segmentation);
    assign_leftover_facets(&segmentation);
    return segmentation;
}

// A mesh that was moved or turned after it had been rounded is less precise than its digits say.
// Its bores and pins show that. This gives the step of a rounding that would leave the median of
// their typical misses, or 0 if it has none.
static double precision_of_bores(const struct segmentation *segmentation)
{
    struct keyed *misses = NULL;
    size_t count = 0;
    EACH_IN (region, segmentation->regions, segmentation->region_count)
        if (region_wraps_round(&segmentation->facets, region))
            ARENA_PUSH(segmentation->arena, misses, count)->key = region->misses.typical;
    if (count == 0)
        return 0;
    keyed_sort(misses, count);
    return sqrt(12) * misses[(count - 1) / 2].key;
}

// Gives each triangle a face, and returns their surfaces.
static struct surface *find_faces(struct tabulation *tabulation, size_t most_faces, size_t *count)
{
    const struct polyhedron *mesh = tabulation->mesh;
    struct arena arena = {0};
    struct segmentation segmentation = segment(&arena, mesh);
    struct polyhedron coarser = *mesh;
    coarser.precision = precision_of_bores(&segmentation);
    if (coarser.precision > segmentation.facets.tolerance) {
        arena_clear(&arena);
        segmentation = segment(&arena, &coarser);
    }

    struct surface *surfaces = NULL;
    const char *warning = "its mesh shows no planes or round faces, like a scan";
    if (!shows_no_faces(&segmentation)) {
        merge_regions(&segmentation);
        line_up_regions(&segmentation);
        surfaces = number_faces(tabulation, &segmentation, count);
        warning = *count > most_faces ? "its mesh has more faces than max-faces" : NULL;
    }
    arena_clear(&arena);
    if (!warning)
        return surfaces;

    part_warn(tabulation->arena, tabulation->brep->part,
              arena_format(tabulation->arena, "%s, so it is searched by shape only", warning));
    *count = mesh->solid_count;
    surfaces = ARENA_ARRAY(tabulation->scratch, struct surface, *count);
    for (uint32_t solid = 0; solid < *count; solid++) {
        surfaces[solid] = (struct surface){.type = FACE_SPLINE, .convexity = TRANSITORY};
        EACH_ID (triangle, mesh->solids[solid])
            tabulation->face_of[triangle] = solid;
    }
    return surfaces;
}

// The triangles of each face.
static struct ids *group_triangles(const struct tabulation *tabulation, size_t face_count)
{
    size_t count = tabulation->mesh->triangle_count;
    struct ids *groups = ARENA_ARRAY(tabulation->scratch, struct ids, face_count);
    EACH_IN (face, tabulation->face_of, count)
        groups[*face].count++;
    EACH_IN (group, groups, face_count)
        *group = (struct ids){.items = ARENA_ARRAY(tabulation->scratch, uint32_t, group->count)};
    for (uint32_t triangle = 0; triangle < count; triangle++) {
        struct ids *group = &groups[tabulation->face_of[triangle]];
        group->items[group->count++] = triangle;
    }
    return groups;
}

// The mesh to draw, while it grows. Each face has points of its own there.
struct drawing {
    struct buffer points, faces, triangles;
    struct marks drawn; // the points that the face in hand has
    uint32_t *places;   // for each of those, its index in the drawing
    uint32_t point_count;
};

// Gives a face of the tables its triangles and points, and draws them.
static void copy_triangles(const struct tabulation *tabulation, uint32_t index,
                           struct ids triangles, struct drawing *drawing)
{
    const struct polyhedron *mesh = tabulation->mesh;
    struct brep_face *face = &tabulation->brep->faces[index];
    face->triangles = ARENA_ARRAY(tabulation->arena, struct triangle, triangles.count);
    struct buffer points = {0};
    float id = (float)tabulation->brep->part->faces[index].id;
    marks_clear(&drawing->drawn);

    EACH_ID (triangle, triangles) {
        face->triangles[face->triangle_count++] = polyhedron_triangle(mesh, triangle);
        EACH_IN (corner, &mesh->corners[(size_t)3 * triangle], 3) {
            if (marks_add(&drawing->drawn, *corner)) {
                drawing->places[*corner] = drawing->point_count++;
                buffer_append(&points, &mesh->points[*corner], sizeof(struct vec));
                drawing_append_point(&drawing->points, mesh->points[*corner]);
                buffer_append(&drawing->faces, &id, sizeof id);
            }
            buffer_append(&drawing->triangles, &drawing->places[*corner], sizeof(uint32_t));
        }
    }
    face->points = arena_copy(tabulation->arena, points.data, points.size);
    face->point_count = points.size / sizeof(struct vec);
    buffer_clear(&points);
}

// A free-form face is convex or concave if nearly all its bending goes one way.
static enum convexity free_form_convexity(const struct tabulation *tabulation, struct ids triangles)
{
    const struct polyhedron *mesh = tabulation->mesh;
    double net = 0;
    double total = 0;
    EACH_ID (index, triangles) {
        for (uint32_t half_edge = 3 * index; half_edge < 3 * index + 3; half_edge++) {
            uint32_t opposite = mesh->opposites[half_edge];
            if (opposite > half_edge ||
                tabulation->face_of[opposite / 3] != tabulation->face_of[index])
                continue;
            double bending =
                polyhedron_bend(mesh, half_edge) * vec_length(half_edge_chord(mesh, half_edge));
            net += bending;
            total += fabs(bending);
        }
    }
    if (fabs(net) <= ONE_WAY_SHARE * total)
        return TRANSITORY;
    return net > 0 ? CONVEX : CONCAVE;
}

static void tabulate_faces(struct tabulation *tabulation, const struct surface *surfaces,
                           size_t count)
{
    struct arena *arena = tabulation->arena;
    struct brep *brep = tabulation->brep;
    brep->face_count = count;
    brep->faces = ARENA_ARRAY(arena, struct brep_face, count);
    brep->part->face_count = count;
    brep->part->faces = ARENA_ARRAY(arena, struct face, count);

    size_t point_count = tabulation->mesh->point_count;
    struct drawing drawing = {.drawn = marks_new(tabulation->scratch, point_count),
                              .places = ARENA_ARRAY(tabulation->scratch, uint32_t, point_count)};
    const struct ids *groups = group_triangles(tabulation, count);
    for (uint32_t index = 0; index < count; index++) {
        struct surface surface = surfaces[index];
        if (!face_type_is_analytic(surface.type))
            surface.convexity = free_form_convexity(tabulation, groups[index]);
        brep->faces[index].surface = surface;

        struct face *face = &brep->part->faces[index];
        *face =
            (struct face){.id = index + 1, .type = surface.type, .convexity = surface.convexity};
        *ARENA_PUSH(arena, face->members, face->member_count) = face->id;
        copy_triangles(tabulation, index, groups[index], &drawing);
    }

    brep->mesh.points = buffer_finish(&drawing.points, arena);
    brep->mesh.faces = buffer_finish(&drawing.faces, arena);
    brep->mesh.triangles = buffer_finish(&drawing.triangles, arena);
}

// Gives the part its volume, and a body for each solid if it has several.
static void measure_solids(const struct tabulation *tabulation, const double *volumes_of_faces)
{
    const struct polyhedron *mesh = tabulation->mesh;
    struct part *part = tabulation->brep->part;
    part->volume = 0;
    struct marks seen = marks_new(tabulation->scratch, part->face_count);
    EACH_IN (solid, mesh->solids, mesh->solid_count) {
        struct body body = {.count = 1, .volume = polyhedron_volume(mesh, *solid)};
        EACH_ID (triangle, *solid) {
            uint32_t face = tabulation->face_of[triangle];
            if (marks_add(&seen, face)) {
                body.volume += volumes_of_faces[face];
                ids_add(tabulation->scratch, &body.faces, part->faces[face].id);
            }
        }
        body.volume = fmax(body.volume, 0);
        body.faces = ids_sorted(tabulation->arena, body.faces);
        part->volume += body.volume;
        if (mesh->solid_count > 1)
            *ARENA_PUSH(tabulation->arena, part->bodies, part->body_count) = body;
    }
}

void mesh_describe(struct arena *arena, const struct polyhedron *mesh, size_t most_faces,
                   struct brep *brep)
{
    assert(mesh->triangle_count > 0 && brep->part->face_count == 0);
    struct arena scratch = {0};
    struct tabulation tabulation = {.arena = arena,
                                    .scratch = &scratch,
                                    .mesh = mesh,
                                    .brep = brep,
                                    .face_of =
                                        ARENA_ARRAY(&scratch, uint32_t, mesh->triangle_count)};
    brep->part->geometry = GEOMETRY_MESH;

    size_t count = 0;
    const struct surface *surfaces = find_faces(&tabulation, most_faces, &count);
    tabulate_faces(&tabulation, surfaces, count);
    tabulate_edges(&tabulation);
    measure_solids(&tabulation, measure_faces(&tabulation));
    arena_clear(&scratch);

    mesh_measure_size(brep, mesh->open_edge_count == 0);
    drawing_set_lines(arena, brep);
    brep_finish(arena, brep);
}
