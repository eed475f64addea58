// A feature maps to the target system's feature of the same name or alias. Failing that, it maps to
// the one with the most similar attributes.
//
// Many features have the same attributes, as an extrusion and a cut do, and the paper does not say
// how it chose among them. Here ties go by sign, then by operation, and then to the shorter name.
// It takes O(n log n) for a target system of n features.
#include "common/formats/design/mapping.h"

#include "common/model/ranking.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// Enough for a person to see the alternatives, without listing the whole system.
enum { MOST_RUNNERS_UP = 3 };

// Below this similarity, a feature resembles nothing. The paper's weakest match, Rib to Rib, has
// just this much.
static const double least_similarity = 0.5;

// Below this similarity, a match is not learnt. A learnt alias serves every later design, so it has
// to be surer than a match for one.
static const double least_similarity_to_learn = 0.75;

static const char *const matched_by_names[] = {"none", "label", "alias", "attributes", NULL};

SCHEMA(runner_up, SCHEMA_MAP, FIELD(runner_up, target), FIELD(runner_up, similarity));

SCHEMA(mapping, SCHEMA_MAP, FIELD(mapping, node), FIELD(mapping, part, .flags = FIELD_OPTIONAL),
       FIELD(mapping, feature), FIELD(mapping, source), FIELD(mapping, target),
       FIELD(mapping, similarity),
       FIELD(mapping, matched_by, .choices = matched_by_names, .flags = FIELD_NULLABLE),
       FIELD_LIST(mapping, missing, missing_count), FIELD_LIST(mapping, left_over, left_over_count),
       FIELD_LIST(mapping, runners_up, runner_up_count, .schema = &runner_up_schema),
       FIELD(mapping, attention));

// Whether a source and a target have the same sign, or the same operation.
enum agreement { AGREEMENT_UNKNOWN, AGREES, DISAGREES };

// A feature of the target system, with how well it fits the source.
struct candidate {
    const struct system_feature *target;
    double similarity;
    enum agreement sign;
    enum agreement operation;
};

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static int larger(int a, int b)
{
    return a > b ? a : b;
}

// How many attributes of a type the target needs. One that takes any number takes all of the
// source's, but needs at least one.
static int needed_count(const struct system_feature *source, const struct system_feature *target,
                        size_t type)
{
    if (target->attributes[type] == ANY_NUMBER)
        return larger(source->attributes[type], 1);
    return target->attributes[type];
}

// The matched attributes over the larger count. Two features without any are alike.
static double similarity_of(const struct system_feature *source,
                            const struct system_feature *target)
{
    int matched = 0;
    int source_total = 0;
    int target_total = 0;
    for (size_t type = 0; type < ATTRIBUTE_TYPE_COUNT; type++) {
        int needed = needed_count(source, target, type);
        matched += smaller(source->attributes[type], needed);
        source_total += source->attributes[type];
        target_total += needed;
    }

    int total = larger(source_total, target_total);
    return total > 0 ? score_round((double)matched / total) : 1;
}

static enum agreement signs_agree(enum sign a, enum sign b)
{
    if (a == SIGN_NONE || b == SIGN_NONE)
        return AGREEMENT_UNKNOWN;
    return a == b ? AGREES : DISAGREES;
}

static enum agreement operations_agree(const char *a, const char *b)
{
    if (!a || !b)
        return AGREEMENT_UNKNOWN;
    return labels_equal(a, b) ? AGREES : DISAGREES;
}

static struct candidate candidate_of(const struct system_feature *source,
                                     const struct system_feature *target)
{
    return (struct candidate){
        .target = target,
        .similarity = similarity_of(source, target),
        .sign = signs_agree(source->sign, target->sign),
        .operation = operations_agree(source->operation, target->operation),
    };
}

// The comparisons below are negative where `a` is the better, so the best sorts first.

// To agree is better than not to know, and that is better than to disagree.
static int compare_agreements(enum agreement a, enum agreement b)
{
    if (a == b)
        return 0;
    return a == AGREES || b == DISAGREES ? -1 : 1;
}

static int compare_merits(const struct candidate *a, const struct candidate *b)
{
    if (a->similarity != b->similarity)
        return a->similarity > b->similarity ? -1 : 1;
    if (a->sign != b->sign)
        return compare_agreements(a->sign, b->sign);
    return compare_agreements(a->operation, b->operation);
}

// The shorter name is mostly the plainer feature: Cutout before Revolved Cutout.
static int compare_names(const char *a, const char *b)
{
    if (strlen(a) != strlen(b))
        return strlen(a) < strlen(b) ? -1 : 1;
    return strcmp(a, b);
}

static int compare_candidates(const void *a, const void *b)
{
    const struct candidate *first = a;
    const struct candidate *second = b;
    int order = compare_merits(first, second);
    return order != 0 ? order : compare_names(first->target->name, second->target->name);
}

// The node, described as a system's feature is. Its own system, if that is known, gives its
// operation.
static struct system_feature source_of(const struct mapper *mapper, const struct node *node)
{
    struct system_feature source = {.name = node->type, .sign = node->sign};
    EACH_IN (reference, node->references, node->reference_count)
        source.attributes[reference->type]++;

    const struct system_feature *own =
        mapper->from ? system_find(mapper->from, node->type, true) : NULL;
    if (!own)
        return source;
    source.operation = own->operation;

    // A node's sign is its effect on the finished part. A pad in a body that is then subtracted has
    // a minus there, but still has to be modelled as a pad. So its system's sign wins, unless that
    // system was only guessed.
    if (own->sign != SIGN_NONE && (mapper->from_is_stated || node->sign == SIGN_NONE))
        source.sign = own->sign;
    return source;
}

// All features of the target system, the best first.
static const struct candidate *rank_candidates(struct arena *arena, const struct system *system,
                                               const struct system_feature *source)
{
    struct candidate *candidates = ARENA_ARRAY(arena, struct candidate, system->feature_count);
    for (size_t i = 0; i < system->feature_count; i++)
        candidates[i] = candidate_of(source, &system->features[i]);
    qsort(candidates, system->feature_count, sizeof *candidates, compare_candidates);
    return candidates;
}

static const struct alias *find_alias(const struct alias_list *list, const char *source)
{
    EACH_IN (alias, list->aliases, list->alias_count)
        if (labels_equal(alias->source, source))
            return alias;
    return NULL;
}

// The target that one of the library's aliases gives, or NULL. A person's alias wins over
// everything. A learnt one yields to the target system's own names, and does not hold against the
// sign.
static const struct system_feature *target_by_known_alias(const struct mapper *mapper,
                                                          const struct system_feature *source)
{
    const struct alias *alias = find_alias(&mapper->known, source->name);
    if (!alias)
        return NULL;

    const struct system_feature *target = system_find(mapper->to, alias->target, false);
    if (!target || !alias->learnt)
        return target;
    if (system_find(mapper->to, source->name, true))
        return NULL;
    return signs_agree(source->sign, target->sign) == DISAGREES ? NULL : target;
}

// The target that was chosen for a source.
struct choice {
    enum matched_by matched_by;
    struct candidate candidate;        // zero where nothing matched
    const struct system_feature *tied; // another that has equally similar attributes, or NULL
};

static struct choice choose_target(const struct mapper *mapper, const struct system_feature *source,
                                   const struct candidate *ranked)
{
    const struct system_feature *target = target_by_known_alias(mapper, source);
    if (target)
        return (struct choice){.matched_by = MATCHED_BY_ALIAS,
                               .candidate = candidate_of(source, target)};

    target = system_find(mapper->to, source->name, true);
    if (target) {
        bool same_name = labels_equal(target->name, source->name);
        return (struct choice){.matched_by = same_name ? MATCHED_BY_LABEL : MATCHED_BY_ALIAS,
                               .candidate = candidate_of(source, target)};
    }

    if (ranked[0].similarity < least_similarity)
        return (struct choice){.matched_by = MATCHED_BY_NOTHING};

    struct choice choice = {.matched_by = MATCHED_BY_ATTRIBUTES, .candidate = ranked[0]};
    if (mapper->to->feature_count > 1 && compare_merits(&ranked[0], &ranked[1]) == 0)
        choice.tied = ranked[1].target;
    return choice;
}

static void list_runners_up(struct arena *arena, const struct candidate *ranked, size_t count,
                            const struct choice *choice, struct mapping *mapping)
{
    EACH_IN (other, ranked, count) {
        if (mapping->runner_up_count == MOST_RUNNERS_UP)
            return;
        if (other->target != choice->candidate.target && other->similarity > 0)
            *ARENA_PUSH(arena, mapping->runners_up, mapping->runner_up_count) =
                (struct runner_up){.target = other->target->name, .similarity = other->similarity};
    }
}

// Lists a type once for each attribute of it that is missing or left over.
static void list_differences(struct arena *arena, const struct system_feature *source,
                             const struct system_feature *target, struct mapping *mapping)
{
    for (size_t type = 0; type < ATTRIBUTE_TYPE_COUNT; type++) {
        const char *name = attribute_type_names[type];
        int given = source->attributes[type];
        int needed = needed_count(source, target, type);
        for (int i = given; i < needed; i++)
            *ARENA_PUSH(arena, mapping->missing, mapping->missing_count) = name;
        for (int i = needed; i < given; i++)
            *ARENA_PUSH(arena, mapping->left_over, mapping->left_over_count) = name;
    }
}

// The gravest thing about a match that a person should check, or NULL.
static const char *attention_for(struct arena *arena, const struct node *node,
                                 const struct system_feature *source, const struct choice *choice)
{
    const struct candidate *chosen = &choice->candidate;
    if (chosen->sign == DISAGREES)
        return "one of the two adds material, and the other removes it";
    if (node->sign != SIGN_NONE && node->sign != source->sign)
        return "it is in a body that is subtracted, which has to be done there too";
    if (chosen->operation == DISAGREES)
        return arena_format(arena, "its operation is %s, and the target's %s", source->operation,
                            chosen->target->operation);
    if (choice->tied)
        return arena_format(arena, "%s fits as well; only the shorter name decided",
                            choice->tied->name);
    if (chosen->similarity < 1)
        return "some attributes do not carry over";
    return NULL;
}

static bool is_worth_learning(const struct choice *choice)
{
    const struct candidate *chosen = &choice->candidate;
    return choice->matched_by == MATCHED_BY_ATTRIBUTES && !choice->tied &&
           chosen->sign != DISAGREES && chosen->operation != DISAGREES &&
           chosen->similarity >= least_similarity_to_learn;
}

// Adds an alias, unless the source has one already.
static void learn_alias(struct arena *arena, struct mapper *mapper, const char *source,
                        const char *target)
{
    if (find_alias(&mapper->known, source) || find_alias(&mapper->learnt, source))
        return;
    *ARENA_PUSH(arena, mapper->learnt.aliases, mapper->learnt.alias_count) = (struct alias){
        .system = mapper->to->name, .source = source, .target = target, .learnt = true};
}

struct mapping map_feature(struct arena *arena, struct mapper *mapper, const struct node *node)
{
    assert(mapper->to->feature_count > 0);
    struct system_feature source = source_of(mapper, node);
    const struct candidate *ranked = rank_candidates(arena, mapper->to, &source);
    struct choice choice = choose_target(mapper, &source, ranked);

    struct mapping mapping = {
        .node = node->id,
        .feature = node->name,
        .source = node->type,
        .matched_by = choice.matched_by,
    };
    list_runners_up(arena, ranked, mapper->to->feature_count, &choice, &mapping);
    if (choice.matched_by == MATCHED_BY_NOTHING) {
        mapping.attention = "unmapped: nothing in the target system resembles it";
        return mapping;
    }

    mapping.target = choice.candidate.target->name;
    mapping.similarity = choice.candidate.similarity;
    mapping.attention = attention_for(arena, node, &source, &choice);
    list_differences(arena, &source, choice.candidate.target, &mapping);

    if (is_worth_learning(&choice))
        learn_alias(arena, mapper, source.name, mapping.target);
    return mapping;
}
