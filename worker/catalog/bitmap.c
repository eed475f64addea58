#include "worker/catalog/bitmap.h"

#include <assert.h>

struct bitmap bitmap_new(struct arena *arena, size_t size)
{
    return (struct bitmap){.words = ARENA_ARRAY(arena, uint64_t, bitmap_word_count(size)),
                           .size = size};
}

struct bitmap bitmap_full(struct arena *arena, size_t size)
{
    struct bitmap bitmap = bitmap_new(arena, size);
    bitmap_add_range(bitmap, (struct range){.end = size});
    return bitmap;
}

struct bitmap bitmap_copy(struct arena *arena, struct bitmap bitmap)
{
    size_t bytes = bitmap_word_count(bitmap.size) * sizeof *bitmap.words;
    return (struct bitmap){.words = arena_copy(arena, bitmap.words, bytes), .size = bitmap.size};
}

// The bits of a number's word from its own upwards, and from its own downwards.
static uint64_t bits_from(size_t number)
{
    return UINT64_MAX << (number % WORD_BITS);
}

static uint64_t bits_up_to(size_t number)
{
    return UINT64_MAX >> (WORD_BITS - 1 - number % WORD_BITS);
}

void bitmap_add_range(struct bitmap bitmap, struct range range)
{
    assert(range.end <= bitmap.size);
    if (range.first >= range.end)
        return;

    size_t last = range.end - 1;
    uint64_t bits = bits_from(range.first);
    for (size_t word = range.first / WORD_BITS; word < last / WORD_BITS; word++) {
        bitmap.words[word] |= bits;
        bits = UINT64_MAX;
    }
    bitmap.words[last / WORD_BITS] |= bits & bits_up_to(last);
}

void bitmap_unite(struct bitmap bitmap, struct bitmap other)
{
    assert(bitmap.size == other.size);
    for (size_t word = 0; word < bitmap_word_count(bitmap.size); word++)
        bitmap.words[word] |= other.words[word];
}

void bitmap_intersect(struct bitmap bitmap, struct bitmap other)
{
    assert(bitmap.size == other.size);
    for (size_t word = 0; word < bitmap_word_count(bitmap.size); word++)
        bitmap.words[word] &= other.words[word];
}

void bitmap_subtract(struct bitmap bitmap, struct bitmap other)
{
    assert(bitmap.size == other.size);
    for (size_t word = 0; word < bitmap_word_count(bitmap.size); word++)
        bitmap.words[word] &= ~other.words[word];
}

size_t bitmap_count(struct bitmap bitmap)
{
    size_t count = 0;
    for (size_t word = 0; word < bitmap_word_count(bitmap.size); word++)
        count += (size_t)__builtin_popcountll(bitmap.words[word]);
    return count;
}

bool bitmap_is_empty(struct bitmap bitmap)
{
    for (size_t word = 0; word < bitmap_word_count(bitmap.size); word++)
        if (bitmap.words[word])
            return false;
    return true;
}

static bool take_lowest(struct bitmap bitmap, struct range *range, size_t *member)
{
    while (range->first < range->end) {
        size_t word_start = range->first / WORD_BITS * WORD_BITS;
        uint64_t bits = bitmap.words[range->first / WORD_BITS] & bits_from(range->first);
        if (bits) {
            *member = word_start + (size_t)__builtin_ctzll(bits);
            range->first = *member + 1;
            return *member < range->end;
        }
        range->first = word_start + WORD_BITS;
    }
    return false;
}

static bool take_highest(struct bitmap bitmap, struct range *range, size_t *member)
{
    while (range->first < range->end) {
        size_t last = range->end - 1;
        size_t word_start = last / WORD_BITS * WORD_BITS;
        uint64_t bits = bitmap.words[last / WORD_BITS] & bits_up_to(last);
        if (bits) {
            *member = word_start + WORD_BITS - 1 - (size_t)__builtin_clzll(bits);
            range->end = *member;
            return *member >= range->first;
        }
        range->end = word_start;
    }
    return false;
}

bool bitmap_take(struct bitmap bitmap, struct range *range, bool highest, size_t *member)
{
    assert(range->end <= bitmap.size);
    return highest ? take_highest(bitmap, range, member) : take_lowest(bitmap, range, member);
}
