// `akin duplicates` lists the groups of identical parts, and the pairs that are mirrored, scaled,
// exported as meshes or nearly the same. The search is in client/lib/copies; this file orders and
// pages its results.
#include "client/lib/copies/copies.h"
#include "client/lib/operation.h"
#include "client/lib/output/report.h"
#include "common/shape/exports.h"

#include <math.h>
#include <stdlib.h>

// Two or more identical parts.
struct group {
    const struct listed_part **parts; // by name
    size_t part_count;
    bool process_differs;
};

// The part of a list that --from and --limit ask for. They apply to the groups and to the pairs
// alike.
struct page {
    uint32_t from;
    uint32_t limit;
};

static int compare_parts(const void *a, const void *b)
{
    const struct listed_part *const *first = a;
    const struct listed_part *const *second = b;
    return listed_part_compare(*first, *second);
}

static int compare_groups(const void *a, const void *b)
{
    const struct group *first = a;
    const struct group *second = b;
    return listed_part_compare(first->parts[0], second->parts[0]);
}

static int compare_pairs(const void *a, const void *b)
{
    const struct related_pair *one = a;
    const struct related_pair *other = b;
    int order = listed_part_compare(one->first, other->first);
    if (order != 0)
        return order;
    return listed_part_compare(one->second, other->second);
}

static struct group group_led_by(const struct copy_search *search,
                                 const struct copy_candidate *leader)
{
    size_t count = leader->group.count;
    const struct listed_part **parts =
        ARENA_ARRAY(search->run->arena, const struct listed_part *, count);
    for (size_t i = 0; i < count; i++)
        parts[i] = search->candidates[leader->group.items[i]].part;
    qsort(parts, count, sizeof *parts, compare_parts);
    return (struct group){
        .parts = parts, .part_count = count, .process_differs = leader->process_differs};
}

static json_t *group_json(const struct group *group)
{
    json_t *parts = json_array();
    for (size_t i = 0; i < group->part_count; i++)
        json_array_append_new(parts, listed_part_json(group->parts[i]));
    return json_pack("{so sb}", "parts", parts, "process_differs", group->process_differs);
}

static json_t *pair_json(const struct related_pair *pair)
{
    json_t *object = json_pack("{ss s[oo] sf}", "relation", part_relation_names[pair->relation],
                               "parts", listed_part_json(pair->first),
                               listed_part_json(pair->second), "score", pair->score);
    if (pair->relation == RELATION_SCALED || pair->relation == RELATION_SCALED_MIRRORED) {
        // Area goes with the square of the scale.
        double scale = sqrt(pair->second->entry.area / pair->first->entry.area);
        json_object_set_new(object, "scale", json_real(score_round(scale)));
    } else if (pair->relation == RELATION_EXPORTED) {
        double scale = unit_ratio_of_areas(pair->first->entry.area, pair->second->entry.area);
        if (scale != 1)
            json_object_set_new(object, "scale", json_real(scale));
    }
    return object;
}

// Where the page ends in a list of this length. If the list goes on, the result gets its `next`.
static size_t end_page(struct run *run, struct page page, size_t count)
{
    size_t end = (size_t)page.from + page.limit;
    if (count <= end)
        return count;
    run_set(run, "next", json_sprintf("%zu", end));
    return end;
}

static void list_groups(const struct copy_search *search, struct page page)
{
    struct run *run = search->run;
    struct group *groups = NULL;
    size_t count = 0;
    EACH_IN (candidate, search->candidates, search->candidate_count)
        if (copy_group_is_notable(search, candidate))
            *ARENA_PUSH(run->arena, groups, count) = group_led_by(search, candidate);
    if (count == 0)
        return;
    qsort(groups, count, sizeof *groups, compare_groups);

    size_t end = end_page(run, page, count);
    for (size_t i = page.from; i < end; i++)
        run_append(run, "groups", group_json(&groups[i]));
}

static void list_related_pairs(struct copy_search *search, struct page page)
{
    if (search->related_count == 0)
        return;
    qsort(search->related, search->related_count, sizeof *search->related, compare_pairs);

    size_t end = end_page(search->run, page, search->related_count);
    for (size_t i = page.from; i < end; i++)
        run_append(search->run, "related", pair_json(&search->related[i]));
}

static enum status run_duplicates(struct run *run, struct error *error)
{
    double min_score = 0;
    struct page page = {.from = 0, .limit = UINT32_MAX};
    TRY(run_option_fraction(run, "min-score", &min_score, error));
    TRY(run_option_whole(run, "from", &page.from, error));
    TRY(run_option_whole(run, "limit", &page.limit, error));

    struct part_list list;
    TRY(part_list_fetch_all(run, &list, error));
    struct copy_search search = copy_search_start(run, &list);
    enum status status = copy_search_find_exact(&search, error);
    if (status == STATUS_OK)
        status = copy_search_find_exports(&search, error);
    if (status == STATUS_OK && run_has_option(run, "min-score"))
        status = copy_search_find_near(&search, min_score, error);
    copy_search_finish(&search);
    TRY(status);

    run_set_count(run, "searched", list.count);
    run_set(run, "groups", json_array());
    run_set(run, "related", json_array());
    list_groups(&search, page);
    list_related_pairs(&search, page);
    return report_duplicates(run, error);
}

const struct operation operation_duplicates = {
    .name = "duplicates",
    .usage = "[PREFIX]",
    .summary = "Find the parts that are identical, mirrored, scaled, exported or nearly the same",
    .examples = "akin duplicates\n"
                "akin duplicates lib/ --min-score 0.9 --html duplicates.html",
    .max_arguments = 1,
    .options =
        {
            {.name = "min-score",
             .value = "S",
             .help = "Also the near copies that `compare` scores so high both ways"},
            WHERE_OPTION,
            {.name = "limit", .value = "N", .help = "At most this many groups, and related pairs"},
            {.name = "from", .value = "NEXT", .help = "Go on where a list with a limit stopped"},
            REPORT_OPTIONS,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "prefix"},
    .run = run_duplicates,
};
