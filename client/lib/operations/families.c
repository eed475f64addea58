// The library as a tree. A family is split around a few of its own parts, so each level of the tree
// costs a fixed number of comparisons for each part.
#include "client/lib/stock.h"
#include "common/base/random.h"
#include "common/shape/descriptors.h"

enum { MOST_BRANCHES = 24, SAMPLE = 16, DEEPEST = 16, REFINEMENTS = 2 };

// A family whose parts are all this like its typical one is not split.
static const double close_knit = 0.9, loosest = 0.7;

struct tree {
    struct arena *arena;
    const struct stocked *parts;
    struct term_weights weights;
    struct random random;
};

static double likeness(const struct tree *tree, uint32_t a, uint32_t b)
{
    return descriptor_likeness(&tree->weights, &tree->parts[a].entry.shape,
                               &tree->parts[b].entry.shape);
}

// The medoid of an even sample.
static uint32_t typical_of(const struct tree *tree, struct ids family)
{
    size_t count = family.count < SAMPLE ? family.count : SAMPLE;
    uint32_t best = family.items[0];
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t j = 0; j < count; j++)
            sum += likeness(tree, family.items[i * family.count / count],
                            family.items[j * family.count / count]);
        best = sum > most ? family.items[i * family.count / count] : best;
        most = fmax(most, sum);
    }
    return best;
}

// Further centres are drawn from the parts that none is near yet, until all are.
static struct ids choose_centres(struct tree *tree, struct ids family, uint32_t typical,
                                 double near)
{
    double *nearest = ARENA_ARRAY(tree->arena, double, family.count);
    struct ids centres = {0};
    for (uint32_t next = typical, far = 1; far && centres.count < MOST_BRANCHES;) {
        uint32_t centre = next;
        ids_add(tree->arena, &centres, centre);
        far = 0;
        EACH_ID (part, family)
            if ((nearest[at_part] = fmax(nearest[at_part], likeness(tree, part, centre))) < near &&
                random_below(&tree->random, ++far) == 0)
                next = part;
    }
    return centres;
}

static struct ids *split(struct tree *tree, struct ids family, struct ids centres)
{
    struct ids *branches = NULL;
    for (int round = 0; round <= REFINEMENTS; round++) {
        for (size_t i = 0; branches && i < centres.count; i++)
            centres.items[i] = branches[i].count ? typical_of(tree, branches[i]) : centres.items[i];
        branches = ARENA_ARRAY(tree->arena, struct ids, centres.count);
        EACH_ID (part, family) {
            struct keyed best = {-1, 0};
            EACH_ID (centre, centres) {
                double score = likeness(tree, part, centre);
                best = score > best.key ? (struct keyed){score, at_centre} : best;
            }
            ids_add(tree->arena, &branches[best.id], part);
        }
    }
    return branches;
}

static json_t *grow(struct tree *tree, struct ids family, unsigned depth)
{
    uint32_t typical = typical_of(tree, family);
    double least = 1;
    EACH_ID (part, family)
        least = fmin(least, likeness(tree, part, typical));
    json_t *children = json_array(), *parts = json_array();
    struct ids centres = least < close_knit && depth < DEEPEST
                             ? choose_centres(tree, family, typical,
                                              fmax(loosest, fmin(close_knit, (1 + 2 * least) / 3)))
                             : (struct ids){0};
    struct ids *branches = centres.count > 1 ? split(tree, family, centres) : NULL;
    struct keyed order[MOST_BRANCHES];
    size_t count = 0;
    for (uint32_t i = 0; branches && i < centres.count; i++)
        if (branches[i].count && branches[i].count < family.count)
            order[count++] = (struct keyed){-(double)branches[i].count, i};
    keyed_sort(order, count);
    EACH_IN (branch, order, count)
        json_array_append_new(children, grow(tree, branches[branch->id], depth + 1));
    for (size_t i = 0; i < family.count && !count; i++)
        json_array_append_new(
            parts, json_pack("{so}", "name", json_of_text(tree->parts[family.items[i]].name)));
    return json_pack("{so sI sf so so}", "typical", json_of_text(tree->parts[typical].name),
                     "count", (json_int_t)family.count, "likeness", score_round(least), "families",
                     children, "parts", parts);
}

static enum status families(struct run *run, struct error *error)
{
    struct stock stock;
    struct ids all = {0};
    TRY(stock_take(run, NULL, UINT32_MAX, &stock, error));
    for (uint32_t i = 0; i < stock.count; i++)
        ids_add(run->arena, &all, i);
    json_t *root = all.count ? grow(
                                   &(struct tree){
                                       run->arena, stock.parts, term_weights_for_shapes(true), {1}},
                                   all, 0)
                             : NULL,
           *top = json_object_get(root, "families");
    json_object_set_new(run->result, "families",
                        json_array_size(top) ? json_incref(top)
                        : root               ? json_pack("[O]", root)
                                             : json_array());
    json_decref(root);
    return STATUS_OK;
}

const struct operation operation_families = {
    .name = "families",
    .arguments = "[PREFIX]",
    .summary = "Show the library as a tree of similar parts",
    .examples = "akin families\n"
                "akin families lib/fasteners/ --json",
    .most = 1,
    .needs = NEEDS_LIBRARY,
    .run = families,
    .keys = "prefix",
    .options = {WHERE_OPTION},
};
