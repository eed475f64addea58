// The tree is drawn from the top down, by k-medoids clustering. To split a family:
//
//   1. Take its medoid as the first centre. Then draw further centres from the parts that no centre
//      covers yet, until all are covered.
//   2. Give each part to the centre that it is most like.
//   3. Move each centre to the medoid of its parts, and do step 2 again, a few times over.
//
// Each set is then split in turn, until its parts are all much like its medoid. The number of
// centres is bounded and medoids come from a sample, so a level of the tree costs a fixed number of
// comparisons for each part.
#include "common/kinship/family_tree.h"

#include "common/base/random.h"
#include "common/shape/likeness.h"

#include <assert.h>
#include <math.h>

// Each of these bounds the work. A greater one would give tidier families, and take longer.
enum {
    MOST_BRANCHES = 24,      // of one family
    MEDOID_SAMPLE_SIZE = 16, // parts, which are all compared with each other
    REFINEMENTS = 2,         // how often step 3 is done
};

// A family is not split further once all its parts are this like its medoid, from 0 to 1. A higher
// value gives a deeper tree, with fewer parts in each leaf.
static const double leaf_likeness = 0.9;

// A centre covers no part that is less like it than this, however mixed the family is.
static const double least_cover_likeness = 0.7;

// Centres are drawn at random, but from a fixed seed, so that one library always gives one tree.
enum { SEED = 1 };

static const char *const bins_names[] = {"old_record", "mesh", "solid", NULL};

SCHEMA(family_shape, SCHEMA_ROW, FIELD(family_shape, kind, .choices = bins_names),
       FIELD_ARRAY(family_shape, bins));

SCHEMA(family, SCHEMA_ROW, FIELD(family, first_branch), FIELD(family, branch_count),
       FIELD(family, centre, .schema = &family_shape_schema),
       FIELD(family, medoid, .schema = &family_shape_schema));

static double likeness_by_histograms(const struct likeness_weights *weights,
                                     const struct family_shape *a, const struct family_shape *b)
{
    uint32_t distances[HISTOGRAM_COUNT];
    descriptor_distances(a->bins, b->bins, distances);
    const struct likeness_weights *used = a->kind == b->kind ? weights : &paper_weights;
    return descriptor_score(&used->outdated, distances, 0, 0);
}

static inline double weighted_likeness(const struct likeness_weights *weights,
                                       const struct family_shape *a, const struct family_shape *b)
{
    if (a->kind == FAMILY_BINS_OF_OLD_RECORD || b->kind == FAMILY_BINS_OF_OLD_RECORD)
        return likeness_by_histograms(weights, a, b);

    const size_t graph = HISTOGRAM_BINS + TRIANGLE_BINS;
    uint32_t triangles =
        bins_distance(a->bins + HISTOGRAM_BINS, b->bins + HISTOGRAM_BINS, TRIANGLE_BINS);
    double loss = loss_without_graph(weights, triangles);
    if (a->kind == FAMILY_BINS_OF_SOLID && b->kind == FAMILY_BINS_OF_SOLID)
        loss = loss_of_solids(weights, triangles,
                              bins_distance(a->bins + graph, b->bins + graph, GRAPH_BINS));
    return loss < 1 ? 1 - loss : 0;
}

double family_likeness(const struct family_shape *a, const struct family_shape *b)
{
    struct likeness_weights weights = likeness_weights_for_shapes(SIZE_IGNORED);
    return weighted_likeness(&weights, a, b);
}

// While a tree is drawn, a family is a list of indices into `shapes`.
struct clustering {
    struct arena *arena;
    const struct family_shape *shapes;
    struct likeness_weights weights;
    struct random random;

    struct family *families;
    struct family_members *members;
    size_t family_count, member_list_count;
};

static double likeness(const struct clustering *clustering, uint32_t a, uint32_t b)
{
    return weighted_likeness(&clustering->weights, &clustering->shapes[a], &clustering->shapes[b]);
}

// The medoid of a sample that is spread evenly through the family.
static uint32_t find_medoid(const struct clustering *clustering, struct ids family)
{
    assert(family.count > 0);
    uint32_t sample[MEDOID_SAMPLE_SIZE];
    size_t count = family.count < MEDOID_SAMPLE_SIZE ? family.count : MEDOID_SAMPLE_SIZE;
    for (size_t i = 0; i < count; i++)
        sample[i] = family.items[i * family.count / count];

    uint32_t medoid = family.items[0];
    double best_sum = 0;
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t j = 0; j < count; j++)
            sum += likeness(clustering, sample[i], sample[j]);
        if (sum > best_sum) {
            best_sum = sum;
            medoid = sample[i];
        }
    }
    return medoid;
}

// How like the medoid the least like of the family's parts is.
static double least_likeness(const struct clustering *clustering, struct ids family,
                             uint32_t medoid)
{
    double least = 1;
    EACH_ID (part, family)
        least = fmin(least, likeness(clustering, part, medoid));
    return least;
}

// How like a centre a part has to be for the centre to cover it. It lies a third of the way from
// the family's least likeness to 1, so that each level is tighter than the one above.
static double cover_likeness(double least)
{
    double third_of_the_way = (1 + 2 * least) / 3;
    return fmax(least_cover_likeness, fmin(leaf_likeness, third_of_the_way));
}

// Step 1.
static struct ids choose_centres(struct clustering *clustering, struct ids family, uint32_t medoid,
                                 double cover)
{
    // For each part of the family, its likeness to the nearest centre so far.
    double *nearest = ARENA_ARRAY(clustering->arena, double, family.count);
    struct ids centres = {0};
    uint32_t next_centre = medoid;
    uint32_t uncovered_count;
    do {
        uint32_t centre = next_centre;
        ids_add(clustering->arena, &centres, centre);

        uncovered_count = 0;
        for (size_t i = 0; i < family.count; i++) {
            nearest[i] = fmax(nearest[i], likeness(clustering, family.items[i], centre));
            if (nearest[i] >= cover)
                continue;
            // Reservoir sampling: the nth uncovered part replaces the choice with a chance of 1/n,
            // which leaves each of them equally likely.
            uncovered_count++;
            if (random_below(&clustering->random, uncovered_count) == 0)
                next_centre = family.items[i];
        }
    } while (uncovered_count > 0 && centres.count < MOST_BRANCHES);
    return centres;
}

// The place in the list of the centre that the part is most like.
static size_t nearest_centre(const struct clustering *clustering, uint32_t part, struct ids centres)
{
    size_t nearest = 0;
    double best = -1;
    for (size_t i = 0; i < centres.count; i++) {
        double score = likeness(clustering, part, centres.items[i]);
        if (score > best) {
            best = score;
            nearest = i;
        }
    }
    return nearest;
}

// Step 2. It gives the parts of each centre.
static struct ids *assign_to_centres(const struct clustering *clustering, struct ids family,
                                     struct ids centres)
{
    struct ids *branches = ARENA_ARRAY(clustering->arena, struct ids, centres.count);
    EACH_ID (part, family)
        ids_add(clustering->arena, &branches[nearest_centre(clustering, part, centres)], part);
    return branches;
}

// Steps 2 and 3. The centres are moved in place.
static struct ids *cluster_around(const struct clustering *clustering, struct ids family,
                                  struct ids centres)
{
    struct ids *branches = assign_to_centres(clustering, family, centres);
    for (int i = 0; i < REFINEMENTS; i++) {
        for (size_t centre = 0; centre < centres.count; centre++)
            if (branches[centre].count)
                centres.items[centre] = find_medoid(clustering, branches[centre]);
        branches = assign_to_centres(clustering, family, centres);
    }
    return branches;
}

static void add_family(struct clustering *clustering, struct ids parts, uint32_t centre)
{
    struct arena *arena = clustering->arena;
    ARENA_PUSH(arena, clustering->families, clustering->family_count)->centre =
        clustering->shapes[centre];
    ARENA_PUSH(arena, clustering->members, clustering->member_list_count)->parts = parts;
}

// Adds the branches of a family, the largest first. It adds none where that does not come apart.
static void add_branches(struct clustering *clustering, struct family_members family)
{
    struct ids centres = choose_centres(clustering, family.parts, family.medoid,
                                        cover_likeness(family.least_likeness));
    if (centres.count < 2)
        return;
    const struct ids *branches = cluster_around(clustering, family.parts, centres);

    struct keyed by_size[MOST_BRANCHES];
    size_t count = 0;
    for (uint32_t i = 0; i < centres.count; i++)
        if (branches[i].count > 0 && branches[i].count < family.parts.count)
            by_size[count++] = (struct keyed){.key = -(double)branches[i].count, .id = i};
    keyed_sort(by_size, count);

    for (size_t i = 0; i < count; i++)
        add_family(clustering, branches[by_size[i].id], centres.items[by_size[i].id]);
}

// Completes the family at this index, and draws all that is below it.
static void draw_family(struct clustering *clustering, size_t index, unsigned depth)
{
    struct family_members members = clustering->members[index];
    members.medoid = find_medoid(clustering, members.parts);
    members.least_likeness = least_likeness(clustering, members.parts, members.medoid);
    clustering->members[index] = members;

    size_t first = clustering->family_count;
    if (members.least_likeness < leaf_likeness && depth < MOST_FAMILY_DEPTH)
        add_branches(clustering, members);
    size_t end = clustering->family_count;

    struct family *family = &clustering->families[index];
    family->medoid = clustering->shapes[members.medoid];
    family->first_branch = (uint32_t)first;
    family->branch_count = (uint32_t)(end - first);
    for (size_t branch = first; branch < end; branch++)
        draw_family(clustering, branch, depth + 1);
}

struct family_tree family_tree_draw(struct arena *arena, const struct family_shape *shapes,
                                    size_t count, const struct family_members **members)
{
    assert(count > 0);
    struct clustering clustering = {.arena = arena,
                                    .shapes = shapes,
                                    .weights = likeness_weights_for_shapes(SIZE_IGNORED),
                                    .random = {.state = SEED}};
    struct ids all = {0};
    for (uint32_t i = 0; i < count; i++)
        ids_add(arena, &all, i);
    add_family(&clustering, all, 0);
    draw_family(&clustering, 0, 0);

    *members = clustering.members;
    return (struct family_tree){.families = clustering.families, .count = clustering.family_count};
}

// Follows the order of draw_family. `next` is where the next branches have to lie.
static bool is_sound_below(struct family_tree tree, size_t index, unsigned depth, size_t *next)
{
    const struct family *family = &tree.families[index];
    size_t first = *next;
    if (family->branch_count == 0)
        return true;
    if (family->first_branch != first || family->branch_count > tree.count - first ||
        depth == MOST_FAMILY_DEPTH)
        return false;

    *next += family->branch_count;
    for (size_t branch = first; branch < first + family->branch_count; branch++)
        if (!is_sound_below(tree, branch, depth + 1, next))
            return false;
    return true;
}

bool family_tree_is_sound(struct family_tree tree)
{
    size_t next = 1;
    return tree.count > 0 && is_sound_below(tree, 0, 0, &next) && next == tree.count;
}

uint32_t family_tree_branch_for(struct family_tree tree, const struct family *family,
                                const struct family_shape *shape)
{
    assert(family->branch_count > 0);
    struct likeness_weights weights = likeness_weights_for_shapes(SIZE_IGNORED);
    uint32_t nearest = 0;
    double best = -1;
    for (uint32_t i = 0; i < family->branch_count; i++) {
        uint32_t branch = family->first_branch + i;
        double score = weighted_likeness(&weights, shape, &tree.families[branch].centre);
        if (score > best) {
            best = score;
            nearest = branch;
        }
    }
    return nearest;
}
