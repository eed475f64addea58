// A part's signature, which brings likely copies together without aligning every pair of parts.
// Signatures are stored in the catalog, so those of old and new check-ins have to stay comparable.
#include "common/shape/alignment.h"

#include "common/shape/thresholds.h"

static uint64_t hash_type_counts(const struct part *part)
{
    uint32_t counts[FACE_TYPE_COUNT][CONVEXITY_COUNT] = {0};
    EACH_IN (face, part->faces, part->face_count)
        counts[face->type][face->convexity]++;
    return quick_hash(counts, sizeof counts, 0);
}

// The mean distance of the faces' centres from the centroid of the whole surface, by area.
static double spread_of_faces(const struct part *part, double area)
{
    struct vec centroid = {0};
    EACH_IN (face, part->faces, part->face_count)
        centroid = vec_step(centroid, vec_from(face->centre), face->area / area);

    double spread = 0;
    EACH_IN (face, part->faces, part->face_count)
        spread += vec_distance(vec_from(face->centre), centroid) * face->area / area;
    return spread;
}

struct signature signature_of(const struct part *part)
{
    double area = fmax(part->area, LEAST_AREA);
    double perimeter = 0;
    EACH_IN (face, part->faces, part->face_count)
        perimeter += face->perimeter;

    // The perimeter tells parts apart by the shapes of their faces, and the spread by where those
    // lie. Both are lengths, so over the root of the area they do not change with scale.
    double ratio = (perimeter + spread_of_faces(part, area)) / sqrt(area);
    return (struct signature){.type_counts = hash_type_counts(part), .proportion = log(1 + ratio)};
}
