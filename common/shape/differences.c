#include "common/shape/differences.h"

#include "common/shape/thresholds.h"

#include <math.h>

// Stands for a value that a face does not have. No measure is negative.
static const double absent = -1;

static void begin_item(struct buffer *text)
{
    if (text->size > 0)
        buffer_format(text, ", ");
}

static void append_value(struct buffer *text, double value)
{
    if (value < 0)
        buffer_format(text, "none");
    else
        buffer_format(text, "%.5g", value);
}

// Appends "Ra 0.8 against 3.2", if the values differ by more than that share of the first.
static void describe_values(struct buffer *text, const char *name, double a, double b, double share)
{
    if (fabs(a - b) > share * fabs(a)) {
        begin_item(text);
        buffer_format(text, "%s ", name);
        append_value(text, a);
        buffer_format(text, " against ");
        append_value(text, b);
    }
}

void describe_geometry_differences(struct buffer *text, const struct face *a, const struct face *b,
                                   double moved)
{
    if (a->type != b->type) {
        begin_item(text);
        buffer_format(text, "%s against %s", face_type_names[a->type], face_type_names[b->type]);
    }

    if (a->geometry.radius > 0 && b->geometry.radius > 0)
        describe_values(text, "radius", a->geometry.radius, b->geometry.radius,
                        REPORTED_MEASURE_CHANGE);
    describe_values(text, "area", a->area, b->area, REPORTED_MEASURE_CHANGE);
    describe_values(text, "perimeter", a->perimeter, b->perimeter, REPORTED_MEASURE_CHANGE);

    if (moved > 0) {
        begin_item(text);
        buffer_format(text, "centre moved %.3g", moved);
    }
}

static const char *fit_of(const struct face *face)
{
    return face->fit ? face->fit : "no fit";
}

static double roughness_of(const struct face *face)
{
    return face->roughness > 0 ? face->roughness : absent;
}

static double tightest_tolerance(const struct face *face, enum tolerance_kind kind)
{
    double tightest = absent;
    EACH_IN (tolerance, face->tolerances, face->tolerance_count)
        if (tolerance->kind == kind && (tightest < 0 || tolerance->value < tightest))
            tightest = tolerance->value;
    return tightest;
}

bool describe_process_differences(struct buffer *text, const struct face *a, const struct face *b)
{
    size_t size_before = text->size;

    if (!text_equal(a->fit, b->fit)) {
        begin_item(text);
        buffer_format(text, "%s against %s", fit_of(a), fit_of(b));
    }

    describe_values(text, "Ra", roughness_of(a), roughness_of(b), REPORTED_PROCESS_CHANGE);
    for (enum tolerance_kind kind = 0; kind < TOLERANCE_KIND_COUNT; kind++)
        describe_values(text, tolerance_kind_names[kind], tightest_tolerance(a, kind),
                        tightest_tolerance(b, kind), REPORTED_PROCESS_CHANGE);

    return text->size > size_before;
}
