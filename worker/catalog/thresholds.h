// The thresholds of the catalog's indexes, and of finding parts by their words.
#pragma once

enum {
    // A text has about two grams for each byte, so with this many slices for each it is in a fifth
    // of them. A word of four letters has five grams, and passes by chance once in 3,000 times.
    SLICES_PER_BYTE = 10,
    // That is 128 bytes for each value, however long the texts are.
    MOST_SLICES = 1024,
    // A slice takes a whole word of 64 bits in any case.
    FEWEST_SLICED_VALUES = 32,

    // Characters. A shorter word is one slip away from too many others.
    SHORTEST_SLIPPED_WORD = 4,
    // Characters. From this length on, a word with a slip may also be the start of a longer one.
    SHORTEST_SLIPPED_START = 5,
    // Bytes. Shorter letters beside a number, as in M8 or 608ZZ, mean nothing without it.
    SHORTEST_LONE_WORD = 3,
    // Bytes. From this length on, a word is also found at the end of another: nut, in locknut.
    SHORTEST_ENDING = 3,
    // Bytes, without the s. `nuts` also finds `nut`, but `abs` does not find `ab`.
    SHORTEST_SINGULAR = 3,
    // Bytes. From this length on, what is typed may be the start of a part number without its
    // hyphens.
    SHORTEST_IDENTIFIER_START = 4,
};
