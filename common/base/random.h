// Seeded random numbers: the same seed gives the same sequence on every machine. The generator is
// SplitMix64, and the constants below are part of its definition.
#pragma once

#include <stdint.h>

struct random {
    uint64_t state; // starts as the seed
};

// Returns 64 random bits. The state is a counter, whose bits are mixed to make the result.
static inline uint64_t random_next(struct random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    uint64_t z = random->state;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

// Returns a number from 0 to bound - 1, by scaling 32 random bits, which needs no division.
static inline uint32_t random_below(struct random *random, uint32_t bound)
{
    return (uint32_t)(((random_next(random) >> 32) * bound) >> 32);
}

// Returns a number from 0 up to, but not including, 1. It has the 53 bits that a double holds.
static inline double random_unit(struct random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}
