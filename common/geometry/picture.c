// Draws a mesh with a depth buffer, at twice the size, so that servers need no graphics library.
#include "common/geometry/mesh.h"

#include <endian.h>
#include <zlib.h>

enum { SIDE = 320, FINE = 2 * SIDE, ROW = 1 + 4 * SIDE };

struct dot {
    float depth;
    uint8_t colour[4];
};

struct canvas {
    struct dot *dots;
    struct frame view; // right, down, and towards the eye
    struct vec middle;
    double scale;
};

static void aim(struct canvas *canvas, const struct mesh *mesh)
{
    struct vec eye = vec_unit(vec_at(1, -1.3, 1)), right = vec_unit(vec_at(1.3, 1, 0));
    struct span x = span_empty(), y = x;
    canvas->view = (struct frame){{right, vec_cross(right, eye), eye}};
    for (size_t i = 0; i < mesh_point_count(mesh); i++) {
        struct vec point = frame_coordinates(&canvas->view, mesh_point(mesh->points, i));
        span_include(&x, point.x);
        span_include(&y, point.y);
    }
    canvas->middle =
        vec_at((x.low + x.high) / 2, (y.low + y.high) / 2,
               vec_dot(eye, mesh_point_count(mesh) ? mesh_point(mesh->points, 0) : eye));
    canvas->scale = 0.9 * FINE / fmax(fmax(span_length(x), span_length(y)), 1e-9);
}

static struct vec on_canvas(const struct canvas *canvas, struct vec point)
{
    return vec_step(vec_at(FINE / 2.0, FINE / 2.0, 0),
                    vec_sub(frame_coordinates(&canvas->view, point), canvas->middle),
                    canvas->scale);
}

static void plot(struct canvas *canvas, struct vec at, struct vec colour)
{
    if (!(at.x >= 0 && at.x < FINE && at.y >= 0 && at.y < FINE))
        return;
    struct dot *dot = &canvas->dots[(size_t)at.y * FINE + (size_t)at.x];
    if (!dot->colour[3] || at.z > dot->depth)
        *dot = (struct dot){(float)at.z,
                            {(uint8_t)colour.x, (uint8_t)colour.y, (uint8_t)colour.z, 255}};
}

static void fill(struct canvas *canvas, struct triangle triangle, struct vec colour)
{
    struct vec a = on_canvas(canvas, triangle.a), b = on_canvas(canvas, triangle.b),
               c = on_canvas(canvas, triangle.c);
    struct vec normal = vec_unit(triangle_area(&(struct triangle){a, b, c}));
    const struct vec corners[] = {a, b, c, a};
    colour =
        vec_scale(colour, 0.5 + 0.5 * fabs(vec_dot(normal, vec_unit(vec_at(-0.3, -0.6, 0.75)))));
    for (int row = (int)fmin(a.y, fmin(b.y, c.y));
         fabs(normal.z) > 1e-6 && row <= fmax(a.y, fmax(b.y, c.y)); row++) {
        struct span across = span_empty();
        double y = row + 0.5;
        for (const struct vec *from = corners; from < corners + 3; from++)
            if ((from->y <= y) != (from[1].y <= y))
                span_include(&across, from->x + (from[1].x - from->x) * (y - from->y) /
                                                    (from[1].y - from->y));
        for (int column = span_length(across) > 0 ? (int)ceil(across.low - 0.5) : FINE;
             column + 0.5 <= across.high; column++) {
            double x = column + 0.5;
            plot(canvas,
                 vec_at(x, y, a.z - (normal.x * (x - a.x) + normal.y * (y - a.y)) / normal.z),
                 colour);
        }
    }
}

static void stroke(struct canvas *canvas, struct vec from, struct vec to)
{
    const double lift = 3; // in dots, so that an edge wins over its own faces
    from = on_canvas(canvas, from);
    to = on_canvas(canvas, to);
    int steps = (int)fmin(hypot(to.x - from.x, to.y - from.y), 2 * FINE) + 1;
    for (int step = 0; step <= steps; step++)
        for (int nib = 0; nib < 4; nib++)
            plot(canvas,
                 vec_add(vec_step(from, vec_sub(to, from), (double)step / steps),
                         vec_at((nib & 1) - 0.5, (nib >> 1) - 0.5, lift)),
                 vec_at(38, 48, 62));
}

// PNG's rows, each after a zero that says "not filtered".
static uint8_t *shrunk(struct arena *arena, const struct dot *dots)
{
    uint8_t *rows = arena_alloc(arena, SIDE, ROW);
    for (size_t y = 0; y < SIDE; y++)
        for (size_t x = 0; x < SIDE; x++) {
            const struct dot *four = &dots[2 * (y * FINE + x)];
            unsigned sums[4];
            for (size_t i = 0; i < 4; i++)
                sums[i] = four[0].colour[i] + four[1].colour[i] + four[FINE].colour[i] +
                          four[FINE + 1].colour[i];
            for (size_t i = 0; i < 4 && sums[3]; i++)
                rows[y * ROW + 1 + 4 * x + i] =
                    (uint8_t)(i == 3 ? sums[i] / 4 : sums[i] * 255 / sums[3]);
        }
    return rows;
}

static void add_chunk(struct buffer *file, const char *type, const void *data, size_t size)
{
    buffer_append(file, &(uint32_t){htobe32((uint32_t)size)}, 4);
    size_t start = file->size;
    buffer_append(file, type, 4);
    buffer_append(file, data, size);
    buffer_append(file, &(uint32_t){htobe32((uint32_t)crc32_z(0, file->data + start, size + 4))},
                  4);
}

struct bytes mesh_as_png(struct arena *arena, const struct mesh *mesh, const uint32_t *marked,
                         size_t marked_count)
{
    static const uint8_t header[] = {0,          0, SIDE >> 8, SIDE & 255, 0, 0, SIDE >> 8,
                                     SIDE & 255, 8, 6,         0,          0, 0};
    struct arena scratch = {0};
    struct canvas canvas = {.dots = ARENA_ARRAY(&scratch, struct dot, (size_t)FINE * FINE)};
    aim(&canvas, mesh);
    for (size_t i = 0; i < mesh_triangle_count(mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(mesh, i, &face);
        bool is_marked = false;
        for (size_t m = 0; m < marked_count; m++)
            is_marked |= marked[m] == face;
        fill(&canvas, triangle, is_marked ? vec_at(255, 150, 50) : vec_at(205, 215, 228));
    }
    for (size_t i = 0; i < mesh->lines.size / 12; i += 2)
        stroke(&canvas, mesh_point(mesh->lines, i), mesh_point(mesh->lines, i + 1));
    uLongf size = compressBound((uLong)SIDE * ROW);
    uint8_t *packed = arena_alloc(&scratch, size, 1);
    compress2(packed, &size, shrunk(&scratch, canvas.dots), (uLong)SIDE * ROW, 3);
    struct buffer file = {0};
    buffer_format(&file, "\x89PNG\r\n\x1a\n");
    add_chunk(&file, "IHDR", header, sizeof header);
    add_chunk(&file, "IDAT", packed, size);
    add_chunk(&file, "IEND", "", 0);
    arena_clear(&scratch);
    return buffer_finish(&file, arena);
}
