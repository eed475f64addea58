// The first half of a search: a cheap bound for every part, or bundle of parts, and from those the
// waves in which they are matched.
#pragma once

#include "worker/shard/state.h"

// A bound is kept as a grade from 1 to TOP_GRADE; 0 is for a part that is not to be scored.
enum { TOP_GRADE = 255, LONGEST_STRETCH = 4096, CACHE_LINE = 64 };

// Some parts or some bundles of one segment, with their grades.
struct stretch {
    const struct segment *segment;
    size_t first, count;
    uint8_t *grades;
    uint8_t *part_grades; // only with bundles: all the segment's, each 0 once it has been tried
};

struct wave {
    uint8_t lowest, highest; // grades
};

struct grading {
    uint8_t *grades; // to be freed
    const struct stretch *stretches;
    size_t stretch_count;
    struct wave waves[TOP_GRADE]; // the highest first
    size_t wave_count;
    size_t searched; // the parts of the library that is asked for
};

// No less than the bound.
static inline double grade_bound(uint32_t grade)
{
    return (double)grade / (TOP_GRADE - 1);
}

// Without a prepared query nothing is bounded, and every part has the top grade.
struct grading grades_find(struct arena *arena, const struct scan *scan, const void *prepared,
                           struct pool *pool, struct segment *const *segments, size_t count);

// Lists the places in a stretch that are in the wave, and gives their number.
size_t wave_gather(struct wave wave, const struct stretch *stretch, uint16_t *places);
