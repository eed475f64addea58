// Copies have one signature, so sorting by it brings them together; only neighbours are aligned.
#include "client/lib/output/report.h"
#include "client/lib/stock.h"
#include "client/lib/subject.h"
#include "common/shape/alignment.h"
#include "common/shape/descriptors.h"

#include <stdlib.h>
#include <string.h>

// The parts with one geometry, size and hand are a group. Groups of one form are kin.
struct member {
    const struct stocked *part;
    struct arena arena;
    struct part record;          // once it has been needed
    struct member *first;        // of its group
    struct member *model;        // of its form
    enum part_relation relation; // of a group to that model
    struct ids group;            // of a first: its members; of a model also
    struct ids kin;              // of a model: the firsts of its groups
    bool process_differs;
};

struct sorting {
    struct run *run;
    struct member *members;
    size_t count;
};

static int by_signature(const void *a, const void *b)
{
    const struct stocked *first = ((const struct member *)a)->part,
                         *second = ((const struct member *)b)->part;
    struct signature ours = first->entry.signature, theirs = second->entry.signature;
    if (ours.type_counts != theirs.type_counts)
        return ours.type_counts < theirs.type_counts ? -1 : 1;
    return ours.proportion != theirs.proportion ? (ours.proportion < theirs.proportion ? -1 : 1)
                                                : strcmp(first->name, second->name);
}

static bool are_close(const struct member *earlier, const struct member *later)
{
    return earlier->part->entry.signature.type_counts == later->part->entry.signature.type_counts &&
           later->part->entry.signature.proportion - earlier->part->entry.signature.proportion <=
               PROPORTION_MARGIN;
}

static bool have_one_size(const struct member *a, const struct member *b)
{
    return fabs(a->part->entry.area / b->part->entry.area - 1) < 1e-3;
}

static enum status load(struct run *run, struct member *member, struct error *error)
{
    return member->record.face_count ? STATUS_OK
                                     : record_fetch(run, &member->arena, member->part->entry.record,
                                                    &member->record, error);
}

static void unload(struct member *member)
{
    arena_clear(&member->arena);
    member->record = (struct part){0};
}

static enum status align(struct run *run, struct member *a, struct member *b,
                         enum part_relation *relation, bool *process_differs, struct error *error)
{
    // Sampling leaves copies' histograms a little apart.
    const struct term_weights rough = {{[HISTOGRAM_D2] = 0.6, [HISTOGRAM_FORMS] = 0.4}, 0};
    const double least_likeness = 0.96;
    *process_differs = false;
    *relation = digest_equal(a->part->entry.record, b->part->entry.record) ? RELATION_IDENTICAL
                                                                           : RELATION_NONE;
    if (*relation ||
        descriptor_likeness(&rough, &a->part->entry.shape, &b->part->entry.shape) < least_likeness)
        return STATUS_OK;
    TRY(load(run, a, error));
    TRY(load(run, b, error));
    *relation = parts_relation(&a->record, &b->record, process_differs);
    return STATUS_OK;
}

static enum status join_group(struct sorting *sorting, struct member *member, bool process_differs,
                              struct error *error)
{
    struct member *model = member->model;
    uint32_t index = (uint32_t)(member - sorting->members);
    member->first = member->relation == RELATION_IDENTICAL ? model : NULL;
    EACH_ID (other, model->kin) {
        struct member *first = &sorting->members[other];
        enum part_relation relation = RELATION_NONE;
        if (!member->first && first->relation == member->relation && have_one_size(first, member))
            TRY(align(sorting->run, first, member, &relation, &process_differs, error));
        member->first = relation == RELATION_IDENTICAL ? first : member->first;
    }
    if (!member->first) {
        member->first = member;
        ids_add(sorting->run->arena, &model->kin, index);
    }
    member->first->process_differs |= process_differs && member->first != member;
    ids_add(sorting->run->arena, &member->first->group, index);
    return STATUS_OK;
}

static enum status find_groups(struct sorting *sorting, struct error *error)
{
    struct member *members = sorting->members;
    struct ids models = {0};
    for (size_t i = 0, oldest = 0, loaded_from = 0; i < sorting->count; i++) {
        struct member *member = &members[i];
        bool process_differs = false;
        while (oldest < models.count && !are_close(&members[models.items[oldest]], member))
            oldest++;
        while (!are_close(&members[loaded_from], member))
            unload(&members[loaded_from++]);
        for (size_t m = models.count; m-- > oldest && !member->model;) {
            TRY(align(sorting->run, &members[models.items[m]], member, &member->relation,
                      &process_differs, error));
            member->model = member->relation ? &members[models.items[m]] : NULL;
        }
        if (!member->model) {
            member->model = member;
            member->relation = RELATION_IDENTICAL;
            ids_add(sorting->run->arena, &models, (uint32_t)i);
        }
        TRY(join_group(sorting, member, process_differs, error));
        if (member->first != member)
            unload(member);
    }
    return STATUS_OK;
}

static const char *first_name(const json_t *item)
{
    const json_t *parts = json_object_get(item, "parts");
    return json_string_value(json_object_get(parts ? json_array_get(parts, 0) : item, "name"));
}

static int by_first_name(const void *a, const void *b)
{
    const json_t *first = *(json_t *const *)a, *second = *(json_t *const *)b;
    int order = strcmp(first_name(first), first_name(second));
    return order || !json_object_get(first, "parts")
               ? order
               : strcmp(first_name(json_array_get(json_object_get(first, "parts"), 1)),
                        first_name(json_array_get(json_object_get(second, "parts"), 1)));
}

static json_t *sorted(struct arena *arena, json_t *list)
{
    size_t count = json_array_size(list);
    json_t **items = ARENA_ARRAY(arena, json_t *, count), *ordered = json_array();
    for (size_t i = 0; i < count; i++)
        items[i] = json_array_get(list, i);
    qsort(items, count, sizeof *items, by_first_name);
    for (size_t i = 0; i < count; i++)
        json_array_append(ordered, items[i]);
    json_decref(list);
    return ordered;
}

static void add_related(struct run *run, const struct member *a, const struct member *b,
                        enum part_relation relation, double score)
{
    const struct stocked *first = strcmp(a->part->name, b->part->name) < 0 ? a->part : b->part,
                         *second = first == a->part ? b->part : a->part;
    json_t *entry = json_pack("{ss s[oo] sf}", "relation", part_relation_names[relation], "parts",
                              stocked_json(first), stocked_json(second), "score", score);
    if (relation == RELATION_SCALED || relation == RELATION_SCALED_MIRRORED)
        json_object_set_new(entry, "scale",
                            json_real(score_round(sqrt(second->entry.area / first->entry.area))));
    run_append(run, "related", entry);
}

static bool is_mirrored(const struct member *member)
{
    return member->relation == RELATION_MIRRORED || member->relation == RELATION_SCALED_MIRRORED;
}

// Which group became the model is down to rounding, so all are reported against the first by name.
static void list_kin(const struct sorting *sorting, const struct member *model)
{
    const struct member *first = model;
    EACH_ID (index, model->kin)
        if (strcmp(sorting->members[index].part->name, first->part->name) < 0)
            first = &sorting->members[index];
    EACH_ID (index, model->kin) {
        const struct member *other =
            &sorting->members[index] == first ? model : &sorting->members[index];
        bool mirrored = is_mirrored(first) != is_mirrored(other);
        add_related(sorting->run, first, other,
                    mirrored && have_one_size(first, other) ? RELATION_MIRRORED
                    : mirrored                              ? RELATION_SCALED_MIRRORED
                                                            : RELATION_SCALED,
                    1);
    }
}

static void list_groups(const struct sorting *sorting)
{
    EACH_IN (member, sorting->members, sorting->count) {
        list_kin(sorting, member);
        if (member->group.count < 2)
            continue;
        json_t *parts = json_array();
        EACH_ID (index, member->group)
            json_array_append_new(parts, stocked_json(sorting->members[index].part));
        run_append(sorting->run, "groups",
                   json_pack("{so sb}", "parts", sorted(sorting->run->arena, parts),
                             "process_differs", member->process_differs));
    }
}

static int by_name(const void *a, const void *b)
{
    return strcmp((*(struct member *const *)a)->part->name,
                  (*(struct member *const *)b)->part->name);
}

// The workers' shape index names a part's nearest, and alignment scores them. D2 alone finds those
// that many small faces, such as lettering, have given another structure.
static enum status find_near(struct sorting *sorting, struct arena *arena, struct member *member,
                             struct member **named, json_t *compared, double least,
                             enum method method, struct error *error)
{
    enum { NEAREST = 4 };
    struct run *run = sorting->run;
    struct search_reply reply;
    struct search_request request = {
        .record = member->part->entry.record,
        .query = {.kind = SEARCH_SHAPE,
                  .method = method,
                  .weights = {1},
                  .top = (uint32_t)fmin(
                      (double)(NEAREST + member->group.count + member->model->kin.count),
                      run->akin->settings.limits.max_hits),
                  .min_score = fmax(least - (method == METHOD_AKIN ? 0.25 : 0), 0),
                  .where = run_option(run, "where")},
        .no_cache = true,
        .timeout = run->akin->settings.timeout};
    if (!(member->part->entry.shape.size > 0))
        return STATUS_OK;
    TRY(link_call(run->akin->link, arena, MESSAGE_SEARCH, &request, &reply, error));
    if (!reply.complete)
        return failure_raise(reply.errors, error);
    EACH_IN (hit, reply.ranking.hits, reply.ranking.hit_count) {
        struct member **found = bsearch(&(struct member *){&(struct member){
                                            .part = &(struct stocked){.name = hit->name}}},
                                        named, sorting->count, sizeof *named, by_name),
                      *other = found ? (*found)->first : member;
        const char *pair =
            arena_format(arena, "%td %td", (member < other ? member : other) - sorting->members,
                         (member < other ? other : member) - sorting->members);
        double areas = fmin(member->part->entry.area, other->part->entry.area) /
                       fmax(member->part->entry.area, other->part->entry.area);
        if (other->model == member->model || areas < least * least ||
            json_object_get(compared, pair))
            continue;
        json_object_set_new(compared, pair, json_true());
        TRY(load(run, member, error));
        TRY(load(run, other, error));
        struct comparison comparison = parts_compare(arena, &member->record, &other->record);
        if (fmin(comparison.a_in_b, comparison.b_in_a) >= least)
            add_related(run, member, other, RELATION_NEAR,
                        fmin(comparison.a_in_b, comparison.b_in_a));
        unload(other);
    }
    unload(member);
    return STATUS_OK;
}

static enum status find_all_near(struct sorting *sorting, double least, struct error *error)
{
    struct member **named = ARENA_ARRAY(sorting->run->arena, struct member *, sorting->count);
    json_t *compared = json_object();
    enum status status = STATUS_OK;
    for (size_t i = 0; i < sorting->count; i++)
        named[i] = &sorting->members[i];
    qsort(named, sorting->count, sizeof *named, by_name);
    for (size_t i = 0; i < sorting->count && status == STATUS_OK; i++) {
        struct arena arena = {0};
        for (int method = METHOD_AKIN;
             method <= METHOD_PAPER && named[i]->first == named[i] && status == STATUS_OK; method++)
            status = find_near(sorting, &arena, named[i], named, compared, least, method, error);
        arena_clear(&arena);
    }
    json_decref(compared);
    return status;
}

// Both lists are paged alike.
static void keep_page(struct run *run, const char *key, uint32_t from, uint32_t limit)
{
    json_t *all = sorted(run->arena, json_incref(json_object_get(run->result, key))),
           *page = json_array();
    for (size_t i = from; i < json_array_size(all) && i - from < limit; i++)
        json_array_append(page, json_array_get(all, i));
    if (json_array_size(all) > (size_t)from + limit)
        json_object_set_new(run->result, "next", json_sprintf("%zu", (size_t)from + limit));
    json_object_set_new(run->result, key, page);
    json_decref(all);
}

static enum status duplicates(struct run *run, struct error *error)
{
    struct stock stock;
    uint32_t from = 0, limit = UINT32_MAX;
    double least = 0;
    TRY(run_share(run, "min-score", &least, error));
    TRY(run_whole(run, "from", &from, error));
    TRY(run_whole(run, "limit", &limit, error));
    TRY(stock_take(run, NULL, UINT32_MAX, &stock, error));
    struct sorting sorting = {run, ARENA_ARRAY(run->arena, struct member, stock.count),
                              stock.count};
    for (size_t i = 0; i < stock.count; i++)
        sorting.members[i].part = &stock.parts[i];
    qsort(sorting.members, stock.count, sizeof *sorting.members, by_signature);
    json_object_update_new(run->result, json_pack("{sI s[] s[]}", "searched",
                                                  (json_int_t)stock.count, "groups", "related"));
    enum status status = find_groups(&sorting, error);
    if (status == STATUS_OK && run_option(run, "min-score"))
        status = find_all_near(&sorting, least, error);
    EACH_IN (member, sorting.members, sorting.count)
        unload(member);
    TRY(status);
    list_groups(&sorting);
    keep_page(run, "groups", from, limit);
    keep_page(run, "related", from, limit);
    return report_duplicates(run, error);
}

const struct operation operation_duplicates = {
    .name = "duplicates",
    .arguments = "[PREFIX]",
    .summary = "Find the parts that are identical, mirrored, scaled or nearly the same",
    .examples = "akin duplicates\n"
                "akin duplicates lib/ --min-score 0.9 --html duplicates.html",
    .most = 1,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = duplicates,
    .keys = "prefix",
    .options = {{"min-score", "S", "Also the near copies that `compare` scores so high both ways"},
                WHERE_OPTION,
                {"limit", "N", "At most this many groups, and related pairs"},
                {"from", "NEXT", "Go on where a list with a limit stopped"},
                REPORT_OPTIONS},
};
