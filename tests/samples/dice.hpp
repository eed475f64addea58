// Seeded random numbers, so that a set of parts is the same each time that it is modelled.
#pragma once

#include <random>

struct Dice {
    std::mt19937 engine{7}; // NOLINT(cert-msc32-c,cert-msc51-cpp)

    // The standard's distributions differ between libraries, and its engines do not.
    double between(double low, double high)
    {
        return low + (high - low) * static_cast<double>(engine() % 10000) / 1e4;
    }

    bool toss()
    {
        return engine() % 2 == 0;
    }
};
