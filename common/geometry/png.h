// Writes a picture as a PNG file.
#pragma once

#include "common/base/buffer.h"

// The colour is not multiplied by the alpha, which is 0 for transparent and 255 for opaque.
struct pixel {
    uint8_t red, green, blue, alpha;
};

// Encodes pixels that are given row by row, from the top left.
struct bytes png_encode(struct arena *arena, const struct pixel *pixels, uint32_t width,
                        uint32_t height);
