#include "common/shape/screws.h"

// Millimetres within which a diameter is one that a table lists. Drills come in steps of 0.1 mm,
// and models round sizes in inches.
static const double LISTED_MARGIN = 0.051;
static const double UNIFIED_MARGIN = 0.015;

// Where no screw fits, holes mate from this share of a diameter to this multiple of it. They allow
// for the play of a pin in its hole.
static const double SMALLEST_MATING_SHARE = 0.9;
static const double LARGEST_MATING_MULTIPLE = 1.1;

// Coarse threads of ISO 261, with the clearance holes of ISO 273.
static const struct screw metric[] = {
    {"M1.6", 1.221, 1.25, 1.6, {1.7, 1.8, 2}},   {"M2", 1.567, 1.6, 2, {2.2, 2.4, 2.6}},
    {"M2.5", 2.013, 2.05, 2.5, {2.7, 2.9, 3.1}}, {"M3", 2.459, 2.5, 3, {3.2, 3.4, 3.6}},
    {"M4", 3.242, 3.3, 4, {4.3, 4.5, 4.8}},      {"M5", 4.134, 4.2, 5, {5.3, 5.5, 5.8}},
    {"M6", 4.917, 5, 6, {6.4, 6.6, 7}},          {"M8", 6.647, 6.8, 8, {8.4, 9, 10}},
    {"M10", 8.376, 8.5, 10, {10.5, 11, 12}},     {"M12", 10.106, 10.2, 12, {13, 13.5, 14.5}},
    {"M14", 11.835, 12, 14, {15, 15.5, 16.5}},   {"M16", 13.835, 14, 16, {17, 17.5, 18.5}},
    {"M20", 17.294, 17.5, 20, {21, 22, 24}},     {"M24", 20.752, 21, 24, {25, 26, 28}},
    {"M30", 26.211, 26.5, 30, {31, 33, 35}},     {"M36", 31.67, 32, 36, {37, 39, 42}},
};

// Coarse unified threads, with the close and the free fit of the usual drill charts, and the loose
// fit of ASME B18.2.8.
static const struct screw unified[] = {
    {"#2", 1.694, 1.778, 2.184, {2.261, 2.438, 2.946}},
    {"#4", 2.156, 2.261, 2.845, {2.946, 3.264, 3.658}},
    {"#6", 2.642, 2.705, 3.505, {3.658, 3.797, 4.699}},
    {"#8", 3.302, 3.454, 4.166, {4.305, 4.496, 5.41}},
    {"#10", 3.683, 3.797, 4.826, {4.978, 5.105, 6.045}},
    {"1/4", 4.978, 5.105, 6.35, {6.528, 6.756, 7.544}},
    {"5/16", 6.401, 6.528, 7.938, {8.204, 8.433, 9.119}},
    {"3/8", 7.798, 7.938, 9.525, {9.804, 10.084, 10.719}},
    {"1/2", 10.592, 10.716, 12.7, {13.097, 13.494, 15.469}},
    {"5/8", 13.386, 13.494, 15.875, {16.272, 16.669, 18.644}},
    {"3/4", 16.307, 16.669, 19.05, {19.447, 19.844, 23.012}},
};

// A way to read a diameter, with how unlikely it is.
struct candidate {
    struct screw_reading reading;
    int doubt;
};

// The doubts rank the readings. A listed size comes before one that is merely within the range of
// clearances. Of listed sizes, the nominal diameter is the commonest in models, and a loose
// clearance or a thread's minor diameter the rarest.
enum { DOUBT_NOMINAL, DOUBT_USUAL, DOUBT_TAP_DRILL, DOUBT_RARE, DOUBT_UNLISTED, DOUBT_NO_FIT };

static struct candidate read_hole(const struct screw *screw, double diameter, double margin)
{
    const struct {
        double diameter;
        enum screw_hole hole;
        int doubt;
    } listed[] = {
        {screw->nominal, SCREW_HOLE_NOMINAL, DOUBT_NOMINAL},
        {screw->clearances[0], SCREW_HOLE_CLEARANCE, DOUBT_USUAL},
        {screw->clearances[1], SCREW_HOLE_CLEARANCE, DOUBT_USUAL},
        {screw->tap_drill, SCREW_HOLE_TAP_DRILL, DOUBT_TAP_DRILL},
        {screw->clearances[2], SCREW_HOLE_CLEARANCE, DOUBT_RARE},
    };
    for (size_t i = 0; i < COUNT_OF(listed); i++)
        if (fabs(diameter - listed[i].diameter) <= margin)
            return (struct candidate){{screw, listed[i].hole}, listed[i].doubt};

    // Nobody drills a minor diameter, so only a model that has it to the micrometre means it.
    if (fabs(diameter - screw->minor) <= UNIFIED_MARGIN)
        return (struct candidate){{screw, SCREW_HOLE_TAP_DRILL}, DOUBT_RARE};
    if (diameter > screw->nominal && diameter < screw->clearances[2])
        return (struct candidate){{screw, SCREW_HOLE_CLEARANCE}, DOUBT_UNLISTED};
    return (struct candidate){.doubt = DOUBT_NO_FIT};
}

// A diameter in whole twentieths of a millimetre was hardly drawn in inches. 1/4 and 1/2 inch are
// such diameters too.
static bool looks_metric(double diameter)
{
    const double step = 0.05;
    const double quarter_inch = 6.35;
    const double rounding = 1e-3;
    return fabs(remainder(diameter, step)) < rounding &&
           fabs(remainder(diameter, quarter_inch)) > rounding;
}

static size_t read_table(const struct screw *table, size_t size, double diameter, double margin,
                         int most_doubt, struct screw_reading *readings)
{
    size_t count = 0;
    for (int doubt = 0; doubt <= most_doubt; doubt++)
        for (size_t i = 0; i < size && count < MOST_SCREW_READINGS; i++) {
            struct candidate candidate = read_hole(&table[i], diameter, margin);
            if (candidate.doubt == doubt)
                readings[count++] = candidate.reading;
        }
    return count;
}

size_t screws_for_hole(double diameter, struct screw_reading readings[MOST_SCREW_READINGS])
{
    // The two series overlap everywhere, so a unified screw needs one of its very own sizes.
    if (!looks_metric(diameter)) {
        size_t count =
            read_table(unified, COUNT_OF(unified), diameter, UNIFIED_MARGIN, DOUBT_RARE, readings);
        if (count > 0)
            return count;
    }
    return read_table(metric, COUNT_OF(metric), diameter, LISTED_MARGIN, DOUBT_UNLISTED, readings);
}

struct span screws_mating_diameters(double diameter)
{
    struct screw_reading readings[MOST_SCREW_READINGS];
    size_t count = screws_for_hole(diameter, readings);
    if (count == 0)
        return (struct span){.low = diameter * SMALLEST_MATING_SHARE,
                             .high = diameter * LARGEST_MATING_MULTIPLE};

    struct span diameters = span_empty();
    span_include(&diameters, diameter);
    EACH_IN (reading, readings, count) {
        span_include(&diameters, reading->screw->minor);
        span_include(&diameters, reading->screw->clearances[2]);
    }
    return diameters;
}
