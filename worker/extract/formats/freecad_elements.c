// The elements of a link that is an array. Their placements and scales are in two binary files of
// the archive. Each has a count of 32 bits and then that many rows of doubles, lowest byte first.
#include "worker/extract/formats/freecad.h"

#include <endian.h>
#include <string.h>

enum { LIST_COUNT_SIZE = sizeof(uint32_t) };

// The doubles in a row: a position and a quaternion, or three factors.
enum { PLACEMENT_ROW = 7, SCALE_ROW = 3 };

// It goes by the list's size, since its count could lie.
static size_t count_rows(struct bytes list, size_t row_length)
{
    if (list.size < LIST_COUNT_SIZE)
        return 0;
    return (list.size - LIST_COUNT_SIZE) / (row_length * sizeof(double));
}

static bool read_row(struct bytes list, size_t index, double *row, size_t row_length)
{
    if (index >= count_rows(list, row_length))
        return false;
    for (size_t i = 0; i < row_length; i++) {
        uint64_t bits;
        memcpy(&bits, list.data + LIST_COUNT_SIZE + (index * row_length + i) * sizeof bits,
               sizeof bits);
        bits = le64toh(bits);
        memcpy(&row[i], &bits, sizeof bits);
    }
    return true;
}

// A link that was once an array may still have its lists, but its count is 0.
static bool is_array(const struct freecad_object *link)
{
    const char *count = pairs_find(link->values, link->value_count, "ElementCount");
    return !text_equal(count, "0") && count_rows(link->placements.content, PLACEMENT_ROW) > 0;
}

size_t freecad_element_count(const struct freecad_object *link)
{
    return is_array(link) ? count_rows(link->placements.content, PLACEMENT_ROW) : 1;
}

struct transform freecad_element_transform(const struct freecad_object *link, size_t index)
{
    double row[PLACEMENT_ROW];
    if (!is_array(link) || !read_row(link->placements.content, index, row, PLACEMENT_ROW))
        return transform_identity();
    struct quaternion rotation = {.x = row[3], .y = row[4], .z = row[5], .w = row[6]};
    struct transform placement = transform_of_placement(vec_from(row), rotation);

    if (!read_row(link->scales.content, index, row, SCALE_ROW))
        return placement;
    return transform_compose(placement, transform_of_scale(vec_from(row)));
}

// The list is a binary number, so the first element is its last digit. It may stop short.
bool freecad_shows_element(const struct freecad_object *object, size_t index)
{
    struct bytes digits = object->visibility_list;
    return index >= digits.size || digits.data[digits.size - 1 - index] != '0';
}
