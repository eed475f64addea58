// Draws a mesh in software, so that a server needs no graphics library.
//
// The view is a parallel projection from one of the eight corners. Triangles are filled row by row,
// edges are drawn over them, and a depth buffer keeps what is nearest to the eye. The canvas has
// two samples each way for each pixel of the picture, and averaging them smooths the outlines.
//
// Marked faces have to be seen even in a thumbnail. So the corner is the one that they lie and look
// towards, those that are still hidden show through the body, and tiny ones get a spot.
//
// On the canvas x runs to the right, y down and z towards the eye, all in samples. The sample in
// column i and row j covers the square from (i, j) to (i + 1, j + 1).
#include "common/geometry/mesh.h"

#include "common/geometry/png.h"
#include "common/geometry/thresholds.h"

#include <stdlib.h>
#include <string.h>

enum {
    PICTURE_SIDE = 320,             // pixels
    CANVAS_SIDE = 2 * PICTURE_SIDE, // samples
    SAMPLES_PER_PIXEL = 4,
    OPAQUE = 255,

    // A line that fits on the canvas is shorter than this, so it gets a step for each sample.
    MOST_LINE_STEPS = 2 * CANVAS_SIDE,

    // Samples. A marked face that is smaller gets a spot of this radius, which is still three
    // pixels across where the picture is shown at a fifth of its size.
    SPOT_RADIUS = 15,

    CORNER_COUNT = 8,
};

// In the part's coordinates. The eye is above, in front and to the right. It is off the diagonal,
// so that the near and the far corner of a cube do not cover each other.
static const struct vec usual_corner = {.x = 1, .y = -1.3, .z = 1};

// How much better another corner has to show the marked faces, in the score of choose_corner. It
// keeps a part upright whose marks are the same from all sides.
static const double usual_corner_lead = 0.15;

// The share of the marks' colour in a sample that they lie behind.
static const double showing_through = 0.6;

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
    bool is_marked;      // a marked face lies here, in sight or not
    bool shows_mark;     // and it is in sight
};

// The marked faces, by ascending id.
struct marks {
    uint32_t *faces;
    size_t count;
};

struct canvas {
    struct canvas_sample *samples; // row by row
    struct frame view;             // the canvas's axes in the part's coordinates
    struct vec middle;             // the point, along those axes, that comes to the centre
    double scale;                  // samples to a millimetre
    bool is_drawing_mark;          // what is being drawn is a marked face
};

static int compare_ids(const void *a, const void *b)
{
    uint32_t first = *(const uint32_t *)a;
    uint32_t second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

// The face's place among the marks, or NULL.
static const uint32_t *find_mark(const struct marks *marks, uint32_t face)
{
    if (marks->count == 0)
        return NULL;
    return bsearch(&face, marks->faces, marks->count, sizeof face, compare_ids);
}

// The way that the marked faces look, plus the way that they lie from the middle of the surface in
// units of its radius. Both are means over their area, so each is at most about 1 long.
static struct vec side_of_marks(const struct mesh *mesh, const struct marks *marks)
{
    struct vec facing = {0};
    struct vec marked_centre = {0};
    struct vec centre = {0};
    double marked_area = 0;
    double area = 0;
    for (size_t i = 0; i < mesh_triangle_count(mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(mesh, i, &face);
        double size = vec_length(triangle_area(&triangle));
        centre = vec_step(centre, triangle_centre(&triangle), size);
        area += size;
        if (!find_mark(marks, face))
            continue;
        facing = vec_add(facing, triangle_area(&triangle));
        marked_centre = vec_step(marked_centre, triangle_centre(&triangle), size);
        marked_area += size;
    }
    if (marked_area == 0)
        return (struct vec){0};

    centre = vec_scale(centre, 1 / area);
    double radius = SMALLEST_PICTURED_EXTENT;
    for (size_t i = 0; i < mesh_point_count(mesh); i++)
        radius = fmax(radius, vec_distance(mesh_point(mesh->points, i), centre));
    struct vec offset = vec_sub(vec_scale(marked_centre, 1 / marked_area), centre);
    return vec_step(vec_scale(facing, 1 / marked_area), offset, 1 / radius);
}

// The direction towards the eye. A corner scores by how far it lies to the side of the marks.
static struct vec choose_corner(const struct mesh *mesh, const struct marks *marks)
{
    if (marks->count == 0)
        return usual_corner;

    struct vec side = side_of_marks(mesh, marks);
    struct vec best = usual_corner;
    double best_score = vec_dot(side, vec_unit(usual_corner)) + usual_corner_lead;
    for (int flips = 1; flips < CORNER_COUNT; flips++) {
        struct vec corner = vec_at(flips & 1 ? -usual_corner.x : usual_corner.x,
                                   flips & 2 ? -usual_corner.y : usual_corner.y,
                                   flips & 4 ? -usual_corner.z : usual_corner.z);
        double score = vec_dot(side, vec_unit(corner));
        if (score > best_score) {
            best = corner;
            best_score = score;
        }
    }
    return best;
}

// Sets up the view so that the mesh is centred and fills the canvas.
static void fit_view(struct canvas *canvas, const struct mesh *mesh, struct vec towards_eye)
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
    if (canvas->is_drawing_mark)
        sample->is_marked = true;
    if (sample->colour.alpha == 0 || at.z > sample->z) {
        sample->z = (float)at.z;
        sample->colour = colour;
        sample->shows_mark = canvas->is_drawing_mark;
    }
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

static uint8_t mix(uint8_t ground, uint8_t mark)
{
    return (uint8_t)(ground + showing_through * (mark - ground));
}

// Tints whatever hides a marked face.
static void show_marks_through(struct canvas *canvas)
{
    EACH_IN (sample, canvas->samples, (size_t)CANVAS_SIDE * CANVAS_SIDE) {
        if (!sample->is_marked || sample->shows_mark)
            continue;
        sample->colour.red = mix(sample->colour.red, marked_colour.red);
        sample->colour.green = mix(sample->colour.green, marked_colour.green);
        sample->colour.blue = mix(sample->colour.blue, marked_colour.blue);
    }
}

// Draws a disc in front of everything.
static void draw_spot(struct canvas *canvas, double x, double y)
{
    for (int down = -SPOT_RADIUS; down <= SPOT_RADIUS; down++)
        for (int right = -SPOT_RADIUS; right <= SPOT_RADIUS; right++)
            if (hypot(right, down) <= SPOT_RADIUS)
                plot(canvas, vec_at(x + right, y + down, INFINITY), marked_colour);
}

// Puts a spot on each marked face that the spot would cover.
static void spot_tiny_marks(struct arena *arena, struct canvas *canvas, const struct mesh *mesh,
                            const struct marks *marks)
{
    struct outline {
        struct span x, y;
    } *outlines = ARENA_ARRAY(arena, struct outline, marks->count);
    EACH_IN (outline, outlines, marks->count)
        *outline = (struct outline){.x = span_empty(), .y = span_empty()};

    for (size_t i = 0; i < mesh_triangle_count(mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(mesh, i, &face);
        const uint32_t *mark = find_mark(marks, face);
        if (!mark)
            continue;
        const struct vec corners[] = {triangle.a, triangle.b, triangle.c};
        EACH_IN (corner, corners, COUNT_OF(corners)) {
            struct vec point = on_canvas(canvas, *corner);
            span_include(&outlines[mark - marks->faces].x, point.x);
            span_include(&outlines[mark - marks->faces].y, point.y);
        }
    }

    EACH_IN (outline, outlines, marks->count) {
        double extent = fmax(span_length(outline->x), span_length(outline->y));
        if (extent > 0 && extent < 2 * SPOT_RADIUS)
            draw_spot(canvas, (outline->x.low + outline->x.high) / 2,
                      (outline->y.low + outline->y.high) / 2);
    }
}

static struct marks sort_marks(struct arena *arena, const uint32_t *faces, size_t count)
{
    struct marks marks = {.faces = ARENA_ARRAY(arena, uint32_t, count), .count = count};
    if (count > 0) {
        memcpy(marks.faces, faces, count * sizeof *faces);
        qsort(marks.faces, count, sizeof *faces, compare_ids);
    }
    return marks;
}

struct bytes mesh_as_png(struct arena *arena, const struct mesh *mesh, const uint32_t *marked,
                         size_t marked_count)
{
    struct arena scratch = {0};
    struct canvas canvas = {
        .samples = ARENA_ARRAY(&scratch, struct canvas_sample, (size_t)CANVAS_SIDE * CANVAS_SIDE),
    };
    struct marks marks = sort_marks(&scratch, marked, marked_count);
    fit_view(&canvas, mesh, choose_corner(mesh, &marks));

    for (size_t i = 0; i < mesh_triangle_count(mesh); i++) {
        uint32_t face;
        struct triangle triangle = mesh_triangle(mesh, i, &face);
        canvas.is_drawing_mark = find_mark(&marks, face) != NULL;
        draw_triangle(&canvas, triangle, canvas.is_drawing_mark ? marked_colour : face_colour);
    }
    canvas.is_drawing_mark = false;
    for (size_t i = 0; i < mesh_line_count(mesh); i++)
        draw_line(&canvas, mesh_point(mesh->lines, 2 * i), mesh_point(mesh->lines, 2 * i + 1));
    if (marks.count > 0) {
        show_marks_through(&canvas);
        spot_tiny_marks(&scratch, &canvas, mesh, &marks);
    }

    struct pixel *pixels = ARENA_ARRAY(&scratch, struct pixel, (size_t)PICTURE_SIDE * PICTURE_SIDE);
    for (size_t y = 0; y < PICTURE_SIDE; y++)
        for (size_t x = 0; x < PICTURE_SIDE; x++)
            pixels[y * PICTURE_SIDE + x] = average_samples(&canvas, x, y);

    struct bytes png = png_encode(arena, pixels, PICTURE_SIDE, PICTURE_SIDE);
    arena_clear(&scratch);
    return png;
}
