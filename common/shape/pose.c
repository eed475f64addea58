// The search proposes poses and tests them. Three points fix a pose, so three faces of A are chosen
// as anchors. Each is tried on every face of B that is like it, and that lies at the right distance
// from the images of the anchors before it:
//
//          A                       B
//       2                         1'----0'
//       |          ------>              |
//       0----1                          2'
//
// Each full set of images proposes a pose, which is tested by looking up where every face of A
// lands. A test costs O(n log n) for n faces, and ends once it can no longer beat the best. The
// anchors are faces with few lookalikes in B, so for most parts only a few poses are proposed.
#include "common/shape/pose.h"

#include "common/shape/thresholds.h"

#include <assert.h>

enum { ANCHOR_COUNT = 3 };

// These bound the time for parts with very many equal faces, at the risk of missing a pose.
enum {
    STEP_BUDGET = 4000000,         // images tried and faces looked up, in one search
    MOST_ANCHOR_SETS = 12,         // tried where the parts need not be exact copies
    MOST_ANCHOR_CANDIDATES = 4096, // faces from which the second and third anchors are chosen
    MOST_LOOKALIKES_CHECKED = 64,  // of a face, after which one is assumed to be alike
};

// Centres are sorted by how far they lie along this unit vector. Those of a real part often share
// their x, y or z, but are unlikely to line up across a direction as odd as this.
static const struct vec sort_direction = {.x = 0.5773, .y = 0.3412, .z = 0.7418};

// A stretch of one of the overlay's sorted lists.
struct range {
    const struct keyed *first;
    const struct keyed *end;
};

// The first item whose key is at least this, or the end of the list.
static const struct keyed *lower_bound(const struct keyed *sorted, size_t count, double key)
{
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (sorted[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return &sorted[low];
}

// The items whose keys are within the margin of this one.
static struct range range_around(const struct keyed *sorted, size_t count, double key,
                                 double margin)
{
    return (struct range){.first = lower_bound(sorted, count, key - margin),
                          .end = lower_bound(sorted, count, key + margin)};
}

static struct vec centre_of(const struct face *face)
{
    return vec_from(face->centre);
}

void pose_prepare(struct arena *arena, struct overlay *overlay)
{
    const struct part *b = overlay->b;
    overlay->margin = SAME_POSITION * sqrt(b->area) + LEAST_POSITION_MARGIN;
    overlay->by_area = ARENA_ARRAY(arena, struct keyed, b->face_count);
    overlay->by_position = ARENA_ARRAY(arena, struct keyed, b->face_count);

    for (uint32_t i = 0; i < b->face_count; i++) {
        double position = vec_dot(centre_of(&b->faces[i]), sort_direction);
        overlay->by_area[i] = (struct keyed){.key = b->faces[i].area, .id = i};
        overlay->by_position[i] = (struct keyed){.key = position, .id = i};
    }
    keyed_sort(overlay->by_area, b->face_count);
    keyed_sort(overlay->by_position, b->face_count);
}

struct vec pose_turn_direction(const struct pose *pose, struct vec direction)
{
    struct vec local = frame_coordinates(&pose->from, direction);
    struct vec turned = vec_scale(pose->to.axes[0], local.x);
    turned = vec_step(turned, pose->to.axes[1], local.y);
    return vec_step(turned, pose->to.axes[2], local.z);
}

struct vec pose_apply(const struct pose *pose, struct vec point)
{
    return vec_step(pose->target, pose_turn_direction(pose, vec_sub(point, pose->origin)),
                    pose->scale);
}

void pose_as_matrix(const struct pose *pose, double matrix[12])
{
    struct vec translation = pose_apply(pose, vec_at(0, 0, 0));
    const struct vec columns[] = {
        vec_sub(pose_apply(pose, vec_at(1, 0, 0)), translation),
        vec_sub(pose_apply(pose, vec_at(0, 1, 0)), translation),
        vec_sub(pose_apply(pose, vec_at(0, 0, 1)), translation),
        translation,
    };

    size_t width = COUNT_OF(columns);
    for (size_t i = 0; i < width; i++) {
        matrix[i] = columns[i].x;
        matrix[width + i] = columns[i].y;
        matrix[2 * width + i] = columns[i].z;
    }
}

// The area that a face of A has at B's scale.
static double scaled_area(const struct overlay *overlay, const struct face *face)
{
    return face->area * overlay->scale * overlay->scale;
}

// By how much its counterpart's area may differ from that. The second term is for tiny faces.
static double area_margin(const struct overlay *overlay, const struct face *face)
{
    return SAME_MEASURE * scaled_area(overlay, face) + overlay->margin * overlay->margin;
}

// Whether a face of A and a face of B are equal in all but their positions.
static bool are_alike(const struct overlay *overlay, const struct face *a, const struct face *b)
{
    if (a->type != b->type || a->convexity != b->convexity)
        return false;

    double perimeter_margin = SAME_MEASURE * b->perimeter + overlay->margin;
    return fabs(scaled_area(overlay, a) - b->area) <= area_margin(overlay, a) &&
           fabs(a->perimeter * overlay->scale - b->perimeter) <= perimeter_margin;
}

// The faces of B that have the area of this face of A.
static struct range lookalikes_of(const struct overlay *overlay, const struct face *face)
{
    return range_around(overlay->by_area, overlay->b->face_count, scaled_area(overlay, face),
                        area_margin(overlay, face));
}

long pose_counterpart(const struct overlay *overlay, const struct pose *pose,
                      const struct face *face, const bool *taken)
{
    struct vec image = pose_apply(pose, centre_of(face));
    struct range near = range_around(overlay->by_position, overlay->b->face_count,
                                     vec_dot(image, sort_direction), overlay->margin);

    for (const struct keyed *item = near.first; item < near.end; item++) {
        const struct face *other = &overlay->b->faces[item->id];
        if (taken && taken[item->id])
            continue;
        if (are_alike(overlay, face, other) &&
            vec_distance(image, centre_of(other)) <= overlay->margin)
            return item->id;
    }
    return -1;
}

struct pose_search {
    const struct overlay *overlay;
    bool mirrored;
    size_t least; // a pose with fewer counterparts is of no use
    long steps_left;

    struct pose best;
    size_t best_count; // of its counterparts

    // Faces of A. Where all centres lie in a line or in one point, the first stands in again.
    const struct face *anchors[ANCHOR_COUNT];
    struct vec images[ANCHOR_COUNT]; // the centres of the faces of B that they are tried on
};

// Counts the counterparts in a pose, and keeps it if it is the best so far.
static void test_pose(struct pose_search *search, struct pose pose)
{
    const struct part *a = search->overlay->a;
    size_t needed = search->best_count < search->least ? search->least : search->best_count + 1;
    size_t count = 0;

    for (size_t i = 0; i < a->face_count; i++) {
        size_t untested = a->face_count - i;
        if (count + untested < needed)
            return;
        if (pose_counterpart(search->overlay, &pose, &a->faces[i], NULL) >= 0)
            count++;
        search->steps_left--;
    }

    if (count >= needed) {
        search->best = pose;
        search->best_count = count;
    }
}

// The frame whose first axis points from a to b, and whose second points towards c. Where the
// points lie in a line or coincide, the axes that they leave open are arbitrary.
static struct frame frame_through(struct vec a, struct vec b, struct vec c, double margin)
{
    struct vec first = vec_at(1, 0, 0);
    if (vec_distance(a, b) > margin)
        first = vec_unit(vec_sub(b, a));

    struct vec towards_c = vec_across(vec_sub(c, a), first);
    return frame_along(first, vec_length(towards_c) > margin ? towards_c : vec_at(0, 0, 0));
}

// The pose that takes the anchors to their images.
static struct pose proposed_pose(const struct pose_search *search)
{
    const struct overlay *overlay = search->overlay;
    const struct vec *images = search->images;
    struct vec origin = centre_of(search->anchors[0]);
    struct pose pose = {
        .from = frame_through(origin, centre_of(search->anchors[1]), centre_of(search->anchors[2]),
                              overlay->margin / overlay->scale),
        .to = frame_through(images[0], images[1], images[2], overlay->margin),
        .origin = origin,
        .target = images[0],
        .scale = overlay->scale,
    };

    // A mirror in the plane of the three images leaves those where they are.
    if (search->mirrored)
        pose.to.axes[2] = vec_scale(pose.to.axes[2], -1);
    return pose;
}

// Whether an anchor's image lies as far from the earlier images as it does from their anchors.
static bool keeps_distances(const struct pose_search *search, size_t anchor)
{
    const struct overlay *overlay = search->overlay;
    for (size_t earlier = 0; earlier < anchor; earlier++) {
        double in_a =
            vec_distance(centre_of(search->anchors[earlier]), centre_of(search->anchors[anchor]));
        double in_b = vec_distance(search->images[earlier], search->images[anchor]);
        bool same = fabs(overlay->scale * in_a - in_b) <= overlay->margin;
        if (!same)
            return false;
    }
    return true;
}

// Tries every image for this anchor and for those after it, by backtracking.
static void place_anchors_from(struct pose_search *search, size_t anchor)
{
    if (anchor == ANCHOR_COUNT) {
        test_pose(search, proposed_pose(search));
        return;
    }

    const struct overlay *overlay = search->overlay;
    struct range lookalikes = lookalikes_of(overlay, search->anchors[anchor]);
    for (const struct keyed *item = lookalikes.first; item < lookalikes.end; item++) {
        if (search->steps_left <= 0 || search->best_count == overlay->a->face_count)
            return;
        search->steps_left--;

        const struct face *other = &overlay->b->faces[item->id];
        search->images[anchor] = centre_of(other);
        if (are_alike(overlay, search->anchors[anchor], other) && keeps_distances(search, anchor))
            place_anchors_from(search, anchor + 1);
    }
}

// Whether one of the faces with the same area is alike in all else too, as an anchor needs.
static bool has_alike(const struct overlay *overlay, const struct face *face,
                      struct range lookalikes)
{
    for (const struct keyed *item = lookalikes.first; item < lookalikes.end; item++)
        if (item - lookalikes.first == MOST_LOOKALIKES_CHECKED ||
            are_alike(overlay, face, &overlay->b->faces[item->id]))
            return true;
    return false;
}

// Lists the faces of A that have any lookalike in B, those with the fewest first. The whole part of
// a key is the number of lookalikes. Its fraction puts the larger face first among equals.
static size_t list_rarest_faces(struct arena *arena, const struct overlay *overlay,
                                struct keyed **rarest)
{
    const struct part *a = overlay->a;
    size_t count = 0;
    *rarest = NULL;

    for (uint32_t i = 0; i < a->face_count; i++) {
        struct range lookalikes = lookalikes_of(overlay, &a->faces[i]);
        if (!has_alike(overlay, &a->faces[i], lookalikes))
            continue;
        double fraction = (1 - a->faces[i].area / (a->area + 1)) / 2;
        *ARENA_PUSH(arena, *rarest, count) =
            (struct keyed){.key = (double)(lookalikes.end - lookalikes.first) + fraction, .id = i};
    }

    keyed_sort(*rarest, count);
    return count;
}

// Chooses a further anchor among the candidates. It should lie far from the line through the first
// anchor along `direction`, since that fixes the pose accurately, and have few lookalikes to try.
// With a zero direction, the distance is that from the first anchor itself.
static const struct face *choose_anchor(const struct overlay *overlay, const struct face *first,
                                        struct vec direction, const struct keyed *candidates,
                                        size_t count)
{
    const struct face *best = first;
    double best_merit = 0;

    EACH_IN (candidate, candidates, count) {
        const struct face *face = &overlay->a->faces[candidate->id];
        struct vec offset = vec_sub(centre_of(face), centre_of(first));
        double distance = vec_length(vec_across(offset, direction));
        double lookalike_count = floor(candidate->key);
        double merit = distance / sqrt(lookalike_count);
        if (distance * overlay->scale > overlay->margin && merit > best_merit) {
            best = face;
            best_merit = merit;
        }
    }
    return best;
}

// Takes the first candidate as the first anchor, and chooses the other two to go with it.
static void choose_anchors(struct pose_search *search, const struct keyed *candidates, size_t count)
{
    assert(count > 0);
    const struct overlay *overlay = search->overlay;
    if (count > MOST_ANCHOR_CANDIDATES)
        count = MOST_ANCHOR_CANDIDATES;

    const struct face *first = &overlay->a->faces[candidates[0].id];
    const struct face *second = choose_anchor(overlay, first, vec_at(0, 0, 0), candidates, count);
    struct vec line = vec_unit(vec_sub(centre_of(second), centre_of(first)));

    search->anchors[0] = first;
    search->anchors[1] = second;
    search->anchors[2] = choose_anchor(overlay, first, line, candidates, count);
}

static void search_by_anchors(struct arena *arena, struct pose_search *search)
{
    struct keyed *rarest;
    size_t count = list_rarest_faces(arena, search->overlay, &rarest);
    if (count < search->least)
        return;

    // For an exact copy any set of anchors will do. Otherwise an anchor may be a face that has
    // moved, so more sets are tried, each without the first anchors of those before it.
    bool needs_all_faces = search->least == search->overlay->a->face_count;
    size_t set_count = needs_all_faces ? 1 : MOST_ANCHOR_SETS;

    // Only faces with a lookalike can have a counterpart, so no pose can do better than `count`.
    for (size_t set = 0; set < set_count && set < count && search->best_count < count; set++) {
        choose_anchors(search, &rarest[set], count - set);
        place_anchors_from(search, 0);
    }
}

size_t pose_find(struct arena *arena, const struct overlay *overlay, bool mirrored, size_t least,
                 struct pose *best)
{
    assert(overlay->by_area && overlay->by_position);
    const struct frame world = frame_along(vec_at(1, 0, 0), vec_at(0, 1, 0));
    struct pose_search search = {
        .overlay = overlay,
        .mirrored = mirrored,
        .least = least,
        .steps_left = STEP_BUDGET,
        .best = {.from = world, .to = world, .scale = overlay->scale},
    };

    // Two revisions of a part mostly coincide as they lie.
    if (!mirrored)
        test_pose(&search, search.best);
    search_by_anchors(arena, &search);

    *best = search.best;
    return search.best_count;
}
