// Sets of small numbers, as arrays of 64-bit words. Number i is bit i % 64 of word i / 64.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { WORD_BITS = 64 };

#define NO_BIT SIZE_MAX

// How many words a set of numbers below `count` needs.
static inline size_t words_for(size_t count)
{
    return (count + WORD_BITS - 1) / WORD_BITS;
}

static inline bool bit_at(const uint64_t *bits, size_t index)
{
    return (bits[index / WORD_BITS] >> (index % WORD_BITS)) & 1;
}

static inline void bit_set(uint64_t *bits, size_t index)
{
    bits[index / WORD_BITS] |= UINT64_C(1) << (index % WORD_BITS);
}

static inline void bit_flip(uint64_t *bits, size_t index)
{
    bits[index / WORD_BITS] ^= UINT64_C(1) << (index % WORD_BITS);
}

// Counts the set bits of a word. The instruction for this is not in the baseline of x86-64, so it
// adds neighbouring fields of 1, 2 and 4 bits, and a multiplication then sums the eight bytes into
// the highest.
static inline unsigned popcount(uint64_t word)
{
    uint64_t twos = word - ((word >> 1) & 0x5555555555555555U);
    uint64_t fours = (twos & 0x3333333333333333U) + ((twos >> 2) & 0x3333333333333333U);
    uint64_t bytes = (fours + (fours >> 4)) & 0x0f0f0f0f0f0f0f0fU;
    return (unsigned)((bytes * 0x0101010101010101U) >> 56);
}

// The size of a set.
static inline unsigned bits_count(const uint64_t *bits, size_t words)
{
    unsigned count = 0;
    for (size_t w = 0; w < words; w++)
        count += popcount(bits[w]);
    return count;
}

// The first set bit at or after the index, or NO_BIT.
static inline size_t next_bit(const uint64_t *bits, size_t words, size_t index)
{
    const size_t first_word = index / WORD_BITS;
    for (size_t w = first_word; w < words; w++) {
        uint64_t rest = bits[w];
        if (w == first_word)
            rest &= UINT64_MAX << (index % WORD_BITS);
        if (rest)
            return w * WORD_BITS + (size_t)__builtin_ctzll(rest);
    }
    return NO_BIT;
}

// Sets `index` to each member of a set in turn, in ascending order.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_BIT(index, bits, words)                                                               \
    for (size_t index = next_bit((bits), (words), 0); index != NO_BIT;                             \
         index = next_bit((bits), (words), index + 1))
// NOLINTEND(bugprone-macro-parentheses)
