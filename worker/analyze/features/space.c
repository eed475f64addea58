#include "worker/analyze/features/space.h"

enum { LEAF = 8 };

// Node i's children are 2i and 2i + 1, and halve its triangles.
struct box {
    struct vec middle, half;
};

struct space {
    struct arena *arena;
    const struct brep *brep;
    const bool *ignored;
    struct triangle *triangles; // in the part's frame, where its boxes are tight
    struct keyed *order;
    size_t count;
    struct box *boxes;
    double margin;
};

void volume_bound(struct volume *volume, struct vec normal, double offset)
{
    if (volume->count < MOST_HALF_SPACES)
        volume->sides[volume->count++] = (struct half_space){normal, offset};
}

void volume_confine(struct volume *volume, struct vec direction, struct span span)
{
    volume_bound(volume, direction, span.low);
    volume_bound(volume, vec_scale(direction, -1), -span.high);
}

struct space *space_new(struct arena *arena, const struct brep *brep, const bool *ignored)
{
    struct space *space = ARENA_NEW(arena, struct space);
    *space = (struct space){.arena = arena,
                            .brep = brep,
                            .ignored = ignored,
                            .margin = 10 * SAME_PLACE + 1e-5 * brep->part->size[0]};
    return space;
}

static void split(struct space *space, size_t node, struct keyed *items, size_t count)
{
    struct span x = span_empty(), y = x, z = x;
    EACH_IN (item, items, count) {
        const struct triangle *triangle = &space->triangles[item->id];
        const struct vec corners[] = {triangle->a, triangle->b, triangle->c};
        EACH_IN (corner, corners, 3) {
            span_include(&x, corner->x);
            span_include(&y, corner->y);
            span_include(&z, corner->z);
        }
    }
    struct vec half = vec_at(span_length(x) / 2, span_length(y) / 2, span_length(z) / 2);
    space->boxes[node] = (struct box){vec_add(vec_at(x.low, y.low, z.low), half), half};
    if (count <= LEAF)
        return;
    EACH_IN (item, items, count) {
        struct vec centre = triangle_centre(&space->triangles[item->id]);
        item->key = half.x >= fmax(half.y, half.z) ? centre.x
                    : half.y >= half.z             ? centre.y
                                                   : centre.z;
    }
    keyed_sort(items, count);
    split(space, 2 * node, items, count / 2);
    split(space, 2 * node + 1, items + count / 2, count - count / 2);
}

static void build(struct space *space)
{
    const struct brep *brep = space->brep;
    for (size_t face = 0; face < brep->face_count; face++)
        EACH_IN (triangle, brep->faces[face].triangles,
                 space->ignored[face] ? 0 : brep->faces[face].triangle_count)
            *ARENA_PUSH(space->arena, space->triangles, space->count) =
                (struct triangle){frame_coordinates(&brep->frame, triangle->a),
                                  frame_coordinates(&brep->frame, triangle->b),
                                  frame_coordinates(&brep->frame, triangle->c)};
    space->order = ARENA_ARRAY(space->arena, struct keyed, space->count);
    space->boxes = ARENA_ARRAY(space->arena, struct box, 4 * space->count / LEAF + 8);
    for (uint32_t i = 0; i < space->count; i++)
        space->order[i].id = i;
    split(space, 1, space->order, space->count);
}

// Clips the triangle by each side in turn.
static bool enters(const struct triangle *triangle, const struct volume *volume)
{
    struct vec corners[2][2 * MOST_HALF_SPACES + 4];
    size_t count = 3, now = 0;
    corners[0][0] = triangle->a;
    corners[0][1] = triangle->b;
    corners[0][2] = triangle->c;
    for (const struct half_space *side = volume->sides;
         count && side < volume->sides + volume->count; side++, now ^= 1) {
        size_t kept = 0;
        for (size_t i = 0; i < count && kept + 2 <= COUNT_OF(corners[0]); i++) {
            struct vec from = corners[now][i], to = corners[now][(i + 1) % count];
            double first = vec_dot(from, side->normal) - side->offset,
                   second = vec_dot(to, side->normal) - side->offset;
            if (first >= 0)
                corners[!now][kept++] = from;
            if ((first >= 0) != (second >= 0))
                corners[!now][kept++] = vec_step(from, vec_sub(to, from), first / (first - second));
        }
        count = kept;
    }
    return count > 0;
}

static bool is_hit(const struct space *space, const struct volume *volume, size_t node,
                   const struct keyed *items, size_t count)
{
    const struct box *box = &space->boxes[node];
    EACH_IN (side, volume->sides, volume->count)
        if (vec_dot(box->middle, side->normal) +
                vec_dot(box->half,
                        vec_at(fabs(side->normal.x), fabs(side->normal.y), fabs(side->normal.z))) <
            side->offset)
            return false;
    if (count > LEAF)
        return is_hit(space, volume, 2 * node, items, count / 2) ||
               is_hit(space, volume, 2 * node + 1, items + count / 2, count - count / 2);
    EACH_IN (item, items, count)
        if (enters(&space->triangles[item->id], volume))
            return true;
    return false;
}

bool space_is_empty(struct space *space, const struct volume *volume)
{
    struct volume inside;
    inside.count = 0;
    if (!space->boxes)
        build(space);
    EACH_IN (side, volume->sides, volume->count)
        volume_bound(&inside, frame_coordinates(&space->brep->frame, side->normal),
                     side->offset + space->margin);
    return !space->count || !is_hit(space, &inside, 1, space->order, space->count);
}
