// A set of the numbers below some size, with one bit for each. Copies of the struct share the bits.
//
// A segment has some thousands of parts, so its bitmaps take a few cache lines, and would gain
// nothing by being compressed.
#pragma once

#include "common/base/arena.h"

#include <stdint.h>

enum { WORD_BITS = 64 };

struct bitmap {
    uint64_t *words; // The bits past the size are always 0.
    size_t size;
};

// Some numbers in a row, from `first` up to but without `end`.
struct range {
    size_t first, end;
};

static inline size_t bitmap_word_count(size_t size)
{
    return (size + WORD_BITS - 1) / WORD_BITS;
}

// A number's bit in its word.
static inline uint64_t bitmap_bit(size_t number)
{
    return UINT64_C(1) << (number % WORD_BITS);
}

static inline bool bitmap_has(struct bitmap bitmap, size_t number)
{
    return (bitmap.words[number / WORD_BITS] >> (number % WORD_BITS)) & 1;
}

static inline void bitmap_add(struct bitmap bitmap, size_t number)
{
    bitmap.words[number / WORD_BITS] |= bitmap_bit(number);
}

static inline void bitmap_remove(struct bitmap bitmap, size_t number)
{
    bitmap.words[number / WORD_BITS] &= ~bitmap_bit(number);
}

// Goes through the members in ascending order. A zeroed one is at the start.
struct bitmap_walk {
    size_t next_word;
    uint64_t bits; // those of the word before that are still to come
};

static inline bool bitmap_step(struct bitmap bitmap, struct bitmap_walk *walk, size_t *member)
{
    while (walk->bits == 0) {
        if (walk->next_word * WORD_BITS >= bitmap.size)
            return false;
        walk->bits = bitmap.words[walk->next_word++];
    }
    *member = (walk->next_word - 1) * WORD_BITS + (size_t)__builtin_ctzll(walk->bits);
    walk->bits &= walk->bits - 1;
    return true;
}

// Loops over the members, with `member` declared as each in turn.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_MEMBER(member, bitmap)                                                                \
    for (struct bitmap_walk walk_##member = {0}; walk_##member.next_word == 0;                     \
         walk_##member.next_word = SIZE_MAX)                                                       \
        for (size_t member = 0; bitmap_step((bitmap), &walk_##member, &member);)
// NOLINTEND(bugprone-macro-parentheses)

// These make one with no members, one with all, and one with those of another.
struct bitmap bitmap_new(struct arena *arena, size_t size);
struct bitmap bitmap_full(struct arena *arena, size_t size);
struct bitmap bitmap_copy(struct arena *arena, struct bitmap bitmap);

void bitmap_add_range(struct bitmap bitmap, struct range range);

// These change the first bitmap. Both have the same size.
void bitmap_unite(struct bitmap bitmap, struct bitmap other);
void bitmap_intersect(struct bitmap bitmap, struct bitmap other);
void bitmap_subtract(struct bitmap bitmap, struct bitmap other);

size_t bitmap_count(struct bitmap bitmap);
bool bitmap_is_empty(struct bitmap bitmap);

// Finds the lowest or the highest member in the range, and narrows the range to what lies beyond
// it. It gives false where there is none.
bool bitmap_take(struct bitmap bitmap, struct range *range, bool highest, size_t *member);
