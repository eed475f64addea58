#include "common/formats/design/mapping.h"

#include "common/model/ranking.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_RUNNERS_UP = 3 };

// Below the first a feature resembles nothing, and below the second a match is not learnt.
static const double least_resemblance = 0.5, least_to_learn = 0.75;

static const char *const way_names[] = {"none", "label", "alias", "attributes", NULL};

SCHEMA(runner_up, SCHEMA_MAP, FIELD(runner_up, target), FIELD(runner_up, similarity));
SCHEMA(mapping, SCHEMA_MAP, FIELD(mapping, node), FIELD(mapping, part, .flags = FIELD_OPTIONAL),
       FIELD(mapping, feature), FIELD(mapping, source), FIELD(mapping, target),
       FIELD(mapping, similarity),
       FIELD(mapping, matched_by, .choices = way_names, .flags = FIELD_NULLABLE),
       FIELD_LIST(mapping, missing, missing_count), FIELD_LIST(mapping, left_over, left_over_count),
       FIELD_LIST(mapping, runners_up, runner_up_count, .schema = &runner_up_schema),
       FIELD(mapping, attention));

struct contender {
    const struct system_feature *target;
    double similarity;
    int sign, operation; // 1 where they agree, -1 where they are known to differ
};

static int wanted(const struct system_feature *target, const struct system_feature *source,
                  size_t type)
{
    return target->attributes[type] != ANY_NUMBER ? target->attributes[type]
           : source->attributes[type]             ? source->attributes[type]
                                                  : 1;
}

// Matched attributes over the larger count.
static struct contender weigh(const struct system_feature *source,
                              const struct system_feature *target)
{
    int matched = 0, ours = 0, theirs = 0;
    for (size_t type = 0; type < ATTRIBUTE_TYPE_COUNT; type++) {
        int have = source->attributes[type], want = wanted(target, source, type);
        matched += have < want ? have : want;
        ours += have;
        theirs += want;
    }
    return (struct contender){
        target, ours || theirs ? score_round((double)matched / (ours > theirs ? ours : theirs)) : 1,
        !source->sign || !target->sign ? 0
        : source->sign == target->sign ? 1
                                       : -1,
        !source->operation || !target->operation             ? 0
        : labels_equal(source->operation, target->operation) ? 1
                                                             : -1};
}

static int by_merit(const struct contender *a, const struct contender *b)
{
    return a->similarity != b->similarity ? (a->similarity > b->similarity ? -1 : 1)
           : a->sign != b->sign           ? b->sign - a->sign
                                          : b->operation - a->operation;
}

static int by_merit_then_name(const void *a, const void *b)
{
    const char *first = ((const struct contender *)a)->target->name,
               *second = ((const struct contender *)b)->target->name;
    return by_merit(a, b)                    ? by_merit(a, b)
           : strlen(first) != strlen(second) ? (strlen(first) < strlen(second) ? -1 : 1)
                                             : strcmp(first, second);
}

static const struct alias *alias_in(const struct alias_list *list, const char *source)
{
    EACH_IN (alias, list->aliases, list->alias_count)
        if (labels_equal(alias->source, source))
            return alias;
    return NULL;
}

// A person's correction wins over everything, and a learnt alias yields to a feature's sign.
static const struct system_feature *
by_label(const struct mapper *mapper, const struct system_feature *source, enum match_way *way)
{
    const struct alias *alias = alias_in(&mapper->known, source->name);
    const struct system_feature *named = system_find(mapper->to, source->name, false),
                                *listed = system_find(mapper->to, source->name, true),
                                *aliased =
                                    alias ? system_find(mapper->to, alias->target, false) : NULL;
    if (aliased && alias->learnt && (listed || weigh(source, aliased).sign < 0))
        aliased = NULL;
    *way = named && !aliased ? MATCHED_BY_LABEL : MATCHED_BY_ALIAS;
    return aliased ? aliased : listed;
}

static void list_differences(struct arena *arena, const struct system_feature *source,
                             const struct system_feature *target, struct mapping *mapping)
{
    for (size_t type = 0; type < ATTRIBUTE_TYPE_COUNT; type++) {
        for (int i = source->attributes[type]; i < wanted(target, source, type); i++)
            *ARENA_PUSH(arena, mapping->missing, mapping->missing_count) =
                attribute_type_names[type];
        for (int i = wanted(target, source, type); i < source->attributes[type]; i++)
            *ARENA_PUSH(arena, mapping->left_over, mapping->left_over_count) =
                attribute_type_names[type];
    }
}

static struct system_feature source_of(const struct mapper *mapper, const struct node *node)
{
    const struct system_feature *own =
        mapper->from ? system_find(mapper->from, node->type, true) : NULL;
    // A pad stays a pad in a body that is then subtracted, though the part loses its volume.
    bool keeps_sign = own && own->sign && (mapper->from_is_stated || !node->sign);
    struct system_feature source = {.name = node->type,
                                    .operation = own ? own->operation : NULL,
                                    .sign = keeps_sign ? own->sign : node->sign};
    EACH_IN (reference, node->references, node->reference_count)
        source.attributes[reference->type]++;
    return source;
}

struct mapping map_feature(struct arena *arena, struct mapper *mapper, const struct node *node)
{
    struct system_feature source = source_of(mapper, node);
    struct mapping mapping = {.node = node->id, .feature = node->name, .source = node->type};
    size_t count = mapper->to->feature_count;
    struct contender *contenders = ARENA_ARRAY(arena, struct contender, count);
    for (size_t i = 0; i < count; i++)
        contenders[i] = weigh(&source, &mapper->to->features[i]);
    qsort(contenders, count, sizeof *contenders, by_merit_then_name);
    const struct system_feature *labelled = by_label(mapper, &source, &mapping.matched_by);
    struct contender chosen = labelled ? weigh(&source, labelled) : contenders[0];
    bool mapped = labelled || chosen.similarity >= least_resemblance,
         tied = !labelled && count > 1 && !by_merit(&contenders[0], &contenders[1]);
    EACH_IN (other, contenders, count)
        if ((!mapped || other->target != chosen.target) && other->similarity > 0 &&
            mapping.runner_up_count < MOST_RUNNERS_UP)
            *ARENA_PUSH(arena, mapping.runners_up, mapping.runner_up_count) =
                (struct runner_up){other->target->name, other->similarity};
    if (!mapped) {
        mapping.matched_by = MATCHED_BY_NOTHING;
        mapping.attention = "unmapped: nothing in the target system resembles it";
        return mapping;
    }
    mapping.target = chosen.target->name;
    mapping.similarity = chosen.similarity;
    mapping.matched_by = labelled ? mapping.matched_by : MATCHED_BY_ATTRIBUTES;
    list_differences(arena, &source, chosen.target, &mapping);
    mapping.attention =
        chosen.sign < 0 ? "one of the two adds material, and the other removes it"
        : node->sign && node->sign != source.sign
            ? "it is in a body that is subtracted, which has to be done there too"
        : chosen.operation < 0 ? arena_format(arena, "its operation is %s, and the target's %s",
                                              source.operation, chosen.target->operation)
        : tied ? arena_format(arena, "%s fits as well; only the shorter name decided",
                              contenders[1].target->name)
        : chosen.similarity < 1 ? "some attributes do not carry over"
                                : NULL;
    if (!labelled && !tied && chosen.sign >= 0 && chosen.operation >= 0 &&
        chosen.similarity >= least_to_learn && !alias_in(&mapper->known, source.name) &&
        !alias_in(&mapper->learnt, source.name))
        *ARENA_PUSH(arena, mapper->learnt.aliases, mapper->learnt.alias_count) =
            (struct alias){mapper->to->name, source.name, mapping.target, true};
    return mapping;
}
