// Draws a mesh in software, so that a server needs no graphics library.
//
// The view is a parallel projection from a fixed direction. Triangles are filled row by row, edges
// are drawn over them, and a depth buffer keeps what is nearest to the eye. The canvas has two
// samples each way for each pixel of the picture, and averaging them smooths the outlines.
//
// On the canvas x runs to the right, y down and z towards the eye, all in samples. The sample in
// column i and row j covers the square from (i, j) to (i + 1, j + 1).
#include "common/geometry/mesh.h"

#include "common/geometry/png.h"
#include "common/geometry/thresholds.h"

enum {
    PICTURE_SIDE = 320,             // pixels
    CANVAS_SIDE = 2 * PICTURE_SIDE, // samples
    SAMPLES_PER_PIXEL = 4,
    OPAQUE = 255,

    // A line that fits on the canvas is shorter than this, so it gets a step for each sample.
    MOST_LINE_STEPS = 2 * CANVAS_SIDE,
};

// In the part's coordinates. The eye is above, in front and to the right. It is off the diagonal,
// so that the near and the far corner of a cube do not cover each other.
static const struct vec towards_eye = {.x = 1, .y = -1.3, .z = 1};

// In the canvas's coordinates: the light comes from above the viewer's left shoulder.
static const struct vec towards_light = {.x = -0.3, .y = -0.6, .z = 0.75};

// The share of its colour that a face has in any case, and the share that depends on the light.
static const double ambient_light = 0.5;
static const double direct_light = 0.5;

// The share of the canvas's side that the part fills. The rest is a margin.
static const double filled_share = 0.9;

// Samples by which an edge is moved towards the eye, so that its own faces do not hide it. With
// more, hidden edges would show through thin walls sooner.
static const double edge_lift = 3;

// From a sample's side to its centre.
static const double half_sample = 0.5;

static const struct pixel face_colour = {.red = 205, .green = 215, .blue = 228, .alpha = OPAQUE};
static const struct pixel marked_colour = {.red = 255, .green = 150, .blue = 50, .alpha = OPAQUE};
static const struct pixel edge_colour = {.red = 38, .green = 48, .blue = 62, .alpha = OPAQUE};

struct canvas_sample {
    float z;
    struct pixel colour; // all zero until something is drawn here
};

struct canvas {
    struct canvas_sample *samples; // row by row
    struct frame view;             // the canvas's axes in the part's coordinates
    struct vec middle;             // the point, along those axes, that comes to the centre
    double scale;                  // samples to a millimetre
};

// Sets up the view so that the mesh is centred and fills the canvas.
static void fit_view(struct canvas *canvas, const struct mesh *mesh)
{
    struct vec eye = vec_unit(towards_eye);
    struct vec right = vec_unit(vec_at(-towards_eye.y, towards_eye.x, 0));
    struct vec down = vec_cross(right, eye);
    canvas->view = (struct frame){.axes = {right, down, eye}};

    struct span x = span_empty();
    struct span y = span_empty();
    for (size_t i = 0; i < mesh_point_count(mesh); i++) {
        struct vec point = frame_coordinates(&canvas->view, mesh_point(mesh->points, i));
        span_include(&x, point.x);
        span_include(&y, point.y);
    }

    // Depths count from a point of the mesh, so that a float holds them well even where the part
    // lies far from the origin.
    struct vec reference = mesh_point_count(mesh) > 0 ? mesh_point(mesh->points, 0) : eye;
    canvas->middle = vec_at((x.low + x.high) / 2, (y.low + y.high) / 2, vec_dot(eye, reference));

    double extent = fmax(span_length(x), span_length(y));
    canvas->scale = filled_share * CANVAS_SIDE / fmax(extent, SMALLEST_PICTURED_EXTENT);
}

// Takes a point from the part's coordinates to the canvas's.
static struct vec on_canvas(const struct canvas *canvas, struct vec point)
{
    struct vec centre = vec_at(CANVAS_SIDE / 2.0, CANVAS_SIDE / 2.0, 0);
    struct vec offset = vec_sub(frame_coordinates(&canvas->view, point), canvas->middle);
    return vec_step(centre, offset, canvas->scale);
}

// Colours the sample under a point, unless something nearer to the eye is there already.
static void plot(struct canvas *canvas, struct vec at, struct pixel colour)
{
    bool is_inside = at.x >= 0 && at.x < CANVAS_SIDE && at.y >= 0 && at.y < CANVAS_SIDE;
    if (!is_inside)
        return;

    struct canvas_sample *sample = &canvas->samples[(size_t)at.y * CANVAS_SIDE + (size_t)at.x];
    if (sample->colour.alpha == 0 || at.z > sample->z)
        *sample = (struct canvas_sample){.z = (float)at.z, .colour = colour};
}

// Darkens a colour by how far a surface is turned from the light. Its two sides are lit alike.
static struct pixel shade(struct pixel colour, struct vec normal)
{
    double facing = fabs(vec_dot(normal, vec_unit(towards_light)));
    double brightness = ambient_light + direct_light * facing;
    return (struct pixel){
        .red = (uint8_t)(colour.red * brightness),
        .green = (uint8_t)(colour.green * brightness),
        .blue = (uint8_t)(colour.blue * brightness),
        .alpha = colour.alpha,
    };
}

// Widens the span to the x at which a side of a triangle crosses the height y, if it does.
static void include_crossing(struct span *span, struct vec from, struct vec to, double y)
{
    if ((from.y <= y) != (to.y <= y))
        span_include(span, from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y));
}

// Colours those samples of one row whose centres lie in a triangle on the canvas.
static void fill_row(struct canvas *canvas, const struct triangle *triangle, struct vec normal,
                     int row, struct pixel colour)
{
    double y = row + half_sample;
    struct span covered = span_empty();
    include_crossing(&covered, triangle->a, triangle->b, y);
    include_crossing(&covered, triangle->b, triangle->c, y);
    include_crossing(&covered, triangle->c, triangle->a, y);
    if (span_length(covered) == 0)
        return;

    struct vec corner = triangle->a;
    int first_column = (int)ceil(covered.low - half_sample);
    for (int column = first_column; column + half_sample <= covered.high; column++) {
        // The depth follows from the equation of the triangle's plane.
        double x = column + half_sample;
        double z = corner.z - (normal.x * (x - corner.x) + normal.y * (y - corner.y)) / normal.z;
        plot(canvas, vec_at(x, y, z), colour);
    }
}

static void draw_triangle(struct canvas *canvas, struct triangle in_space, struct pixel colour)
{
    struct triangle triangle = {
        .a = on_canvas(canvas, in_space.a),
        .b = on_canvas(canvas, in_space.b),
        .c = on_canvas(canvas, in_space.c),
    };
    struct vec normal = vec_unit(triangle_area(&triangle));
    if (fabs(normal.z) <= EDGE_ON)
        return;

    struct pixel shaded = shade(colour, normal);
    double top = fmin(triangle.a.y, fmin(triangle.b.y, triangle.c.y));
    double bottom = fmax(triangle.a.y, fmax(triangle.b.y, triangle.c.y));
    for (int row = (int)top; row <= bottom; row++)
        fill_row(canvas, &triangle, normal, row, shaded);
}

// Colours the two by two samples around a point of an edge, which makes a line one pixel wide.
static void plot_edge_point(struct canvas *canvas, struct vec at)
{
    for (int row = 0; row < 2; row++) {
        for (int column = 0; column < 2; column++) {
            struct vec offset = vec_at(column - half_sample, row - half_sample, edge_lift);
            plot(canvas, vec_add(at, offset), edge_colour);
        }
    }
}

static void draw_line(struct canvas *canvas, struct vec from, struct vec to)
{
    struct vec start = on_canvas(canvas, from);
    struct vec along = vec_sub(on_canvas(canvas, to), start);
    int steps = (int)fmin(hypot(along.x, along.y), MOST_LINE_STEPS) + 1;
    for (int step = 0; step <= steps; step++)
        plot_edge_point(canvas, vec_step(start, along, (double)step / steps));
}

// Averages the samples of one pixel. Its colour comes only from those that were drawn on, so that
// the background does not darken the outline; the others make it transparent.
static struct pixel average_samples(const struct canvas *canvas, size_t x, size_t y)
{
    unsigned red = 0;
    unsigned green = 0;
    unsigned blue = 0;
    unsigned drawn = 0;
    for (size_t row = 2 * y; row < 2 * y + 2; row++) {
        for (size_t column = 2 * x; column < 2 * x + 2; column++) {
            struct pixel colour = canvas->samples[row * CANVAS_SIDE + column].colour;
            if (colour.alpha == 0)
                continue;
            red += colour.red;
            green += colour.green;
            blue += colour.blue;
            drawn++;
        }
    }

    if (drawn == 0)
        return (struct pixel){0};
    return (struct pixel){
        .red = (uint8_t)(red / drawn),
        .green = (uint8_t)(green / drawn),
        .blue = (uint8_t)(blue / drawn),
        .alpha = (uint8_t)(OPAQUE * drawn / SAMPLES_PER_PIXEL),
    };
}

static bool is_listed(uint32_t face, const uint32_t *faces, size_t count)
{
    EACH_IN (listed, faces, count)
        if (*listed == face)
            return true;
    return false;
}

struct bytes mesh_as_png(struct arena *arena, const struct mesh *mesh, const uint32_t *marked,
                         size_t marked_count)
{
    struct arena scratch = {0};
    struct canvas canvas = {
        .samples = ARENA_ARRAY(&scratch, struct canvas_sample, (size_t)CANVAS_SIDE * CANVAS_SIDE),
    };
    fit_view(&canvas, mesh);

    for (size_t i = 0; i < mesh_triangle_count(mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(mesh, i, &face);
        bool is_marked = is_listed(face, marked, marked_count);
        draw_triangle(&canvas, triangle, is_marked ? marked_colour : face_colour);
    }
    for (size_t i = 0; i < mesh_line_count(mesh); i++)
        draw_line(&canvas, mesh_point(mesh->lines, 2 * i), mesh_point(mesh->lines, 2 * i + 1));

    struct pixel *pixels = ARENA_ARRAY(&scratch, struct pixel, (size_t)PICTURE_SIDE * PICTURE_SIDE);
    for (size_t y = 0; y < PICTURE_SIDE; y++)
        for (size_t x = 0; x < PICTURE_SIDE; x++)
            pixels[y * PICTURE_SIDE + x] = average_samples(&canvas, x, y);

    struct bytes png = png_encode(arena, pixels, PICTURE_SIDE, PICTURE_SIDE);
    arena_clear(&scratch);
    return png;
}
