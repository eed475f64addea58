// `akin families` shows the library as a tree of similar parts.
//
// The tree is built from the top down, by k-medoids clustering. A *medoid* is the member of a set
// that is most like the others, and is shown as the family's typical part. To split a family:
//
//   1. Take its medoid as the first centre. Then draw further centres from the parts that no centre
//      covers yet, until all are covered.
//   2. Give each part to the centre that it is most like.
//   3. Move each centre to the medoid of its parts, and do step 2 again, a few times over.
//
// Each set is then split in turn, until its parts are all much like its medoid. The number of
// centres is bounded and medoids come from a sample, so a level of the tree costs a fixed number of
// comparisons for each part. Likeness is that of the descriptors in the catalog, without size.
#include "client/lib/operation.h"
#include "client/lib/part_list.h"
#include "common/base/random.h"
#include "common/shape/likeness.h"

#include <assert.h>
#include <math.h>

// Each of these bounds the work. A greater one would give tidier families, and take longer.
enum {
    MOST_BRANCHES = 24,      // of one family
    MOST_DEPTH = 16,         // of the tree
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

// A family is a list of indices into `parts`.
struct clustering {
    struct arena *arena;
    const struct listed_part *parts;
    struct likeness_weights weights;
    struct random random;
};

static double likeness(const struct clustering *clustering, uint32_t a, uint32_t b)
{
    return shapes_likeness(&clustering->weights, &clustering->parts[a].entry.shape,
                           &clustering->parts[b].entry.shape);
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

// Splits a family into smaller ones, the largest first, and returns their number. That is 0 where
// the family does not come apart.
static size_t split_family(struct clustering *clustering, struct ids family, uint32_t medoid,
                           double least, struct ids subfamilies[MOST_BRANCHES])
{
    struct ids centres = choose_centres(clustering, family, medoid, cover_likeness(least));
    if (centres.count < 2)
        return 0;
    const struct ids *branches = cluster_around(clustering, family, centres);

    struct keyed by_size[MOST_BRANCHES];
    size_t count = 0;
    for (uint32_t i = 0; i < centres.count; i++)
        if (branches[i].count > 0 && branches[i].count < family.count)
            by_size[count++] = (struct keyed){.key = -(double)branches[i].count, .id = i};
    keyed_sort(by_size, count);

    for (size_t i = 0; i < count; i++)
        subfamilies[i] = branches[by_size[i].id];
    return count;
}

static json_t *name_json(const struct clustering *clustering, uint32_t part)
{
    return json_of_text(clustering->parts[part].name);
}

// The family with all that is below it. It lists either `families` or, as a leaf, `parts`.
static json_t *build_tree(struct clustering *clustering, struct ids family, unsigned depth)
{
    uint32_t medoid = find_medoid(clustering, family);
    double least = least_likeness(clustering, family, medoid);

    struct ids subfamilies[MOST_BRANCHES];
    size_t subfamily_count = 0;
    if (least < leaf_likeness && depth < MOST_DEPTH)
        subfamily_count = split_family(clustering, family, medoid, least, subfamilies);

    json_t *families = json_array();
    for (size_t i = 0; i < subfamily_count; i++)
        json_array_append_new(families, build_tree(clustering, subfamilies[i], depth + 1));

    json_t *parts = json_array();
    if (subfamily_count == 0)
        EACH_ID (part, family)
            json_array_append_new(parts, json_pack("{so}", "name", name_json(clustering, part)));

    return json_pack("{so sI sf so so}", "typical", name_json(clustering, medoid), "count",
                     (json_int_t)family.count, "likeness", score_round(least), "families", families,
                     "parts", parts);
}

static enum status run_families(struct run *run, struct error *error)
{
    struct part_list list;
    TRY(part_list_fetch_all(run, &list, error));
    if (list.count == 0) {
        run_set(run, "families", json_array());
        return STATUS_OK;
    }

    struct ids all = {0};
    for (uint32_t i = 0; i < list.count; i++)
        ids_add(run->arena, &all, i);
    struct clustering clustering = {.arena = run->arena,
                                    .parts = list.parts,
                                    .weights = likeness_weights_for_shapes(SIZE_IGNORED),
                                    .random = {.state = SEED}};
    json_t *root = build_tree(&clustering, all, 0);

    // The root is the whole library, and is shown only where that is all one family.
    json_t *top_level = json_object_get(root, "families");
    if (json_array_size(top_level))
        run_set(run, "families", json_incref(top_level));
    else
        run_append(run, "families", json_incref(root));
    json_decref(root);
    return STATUS_OK;
}

const struct operation operation_families = {
    .name = "families",
    .usage = "[PREFIX]",
    .summary = "Show the library as a tree of similar parts",
    .examples = "akin families\n"
                "akin families lib/fasteners/ --json",
    .max_arguments = 1,
    .options = {WHERE_OPTION},
    .needs = NEEDS_LIBRARY,
    .http = {.argument_keys = "prefix"},
    .run = run_families,
};
