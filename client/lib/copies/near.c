// Finds near copies, such as a part and the same part with one more hole.
//
// Their signatures differ, so sorting does not bring them together. Instead the workers' shape
// search proposes each part's few nearest, and each pair is aligned and scored as `compare` would.
// That takes two searches and a few alignments for each group. It can miss a near copy that is not
// among a part's nearest by shape.
#include "client/lib/copies/copies.h"

#include "client/lib/copies/thresholds.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Each part is searched for by both methods. The paper's has only the distances between points
// (D2), and so still finds a copy to which many small faces, such as lettering, have given another
// structure.
static const enum method search_methods[] = {METHOD_AKIN, METHOD_PAPER};

struct near_search {
    struct copy_search *copies;
    double min_score;
    struct copy_candidate **by_name; // the candidates that are whole parts, sorted
    size_t part_count;
    json_t *compared_pairs; // a set: its keys are the indices of two candidates
};

static int compare_names(const void *a, const void *b)
{
    const struct copy_candidate *const *first = a;
    const struct copy_candidate *const *second = b;
    return strcmp((*first)->part->name, (*second)->part->name);
}

static int compare_with_name(const void *name, const void *item)
{
    const struct copy_candidate *const *candidate = item;
    return strcmp(name, (*candidate)->part->name);
}

// The speaker of the group of the part with this name. NULL for a part that is no candidate, such
// as one outside the prefix.
static struct copy_candidate *find_speaker(const struct near_search *near, const char *name)
{
    struct copy_candidate **found =
        bsearch(name, near->by_name, near->part_count, sizeof *near->by_name, compare_with_name);
    return found ? copy_group_speaker(near->copies, (*found)->group_leader) : NULL;
}

// Asks the workers for the parts that are nearest to the candidate by shape.
static enum status search_nearest(const struct near_search *near, struct arena *arena,
                                  const struct copy_candidate *candidate, enum method method,
                                  struct search_reply *reply, struct error *error)
{
    struct run *run = near->copies->run;
    const struct settings *settings = &run->akin->settings;

    // Its exact copies will be among the hits, so there has to be room beside them.
    size_t top = NEAR_COPIES_PROPOSED + candidate->group_leader->group.count +
                 candidate->class_leader->variants.count;
    if (top > settings->limits.max_hits)
        top = settings->limits.max_hits;
    double allowance = method == METHOD_AKIN ? NEAR_SHAPE_SCORE_ALLOWANCE : 0;

    struct search_request request = {.record = candidate->part->entry.record,
                                     .query = {.kind = SEARCH_SHAPE,
                                               .method = method,
                                               .weights = {[WEIGHT_SHAPE] = 1},
                                               .top = (uint32_t)top,
                                               .min_score = fmax(near->min_score - allowance, 0),
                                               .where = run_option(run, "where")},
                                     .no_cache = true,
                                     .timeout = settings->timeout};
    TRY(link_call(run->akin->link, arena, MESSAGE_SEARCH, &request, reply, error));
    if (!reply->complete)
        return failure_raise(reply->errors, error);
    return STATUS_OK;
}

// Whether two parts' areas are too far apart to be worth aligning. The bound on their ratio is the
// square of the score that is asked for, so it loosens with that score.
static bool areas_differ(const struct copy_candidate *a, const struct copy_candidate *b,
                         double min_score)
{
    double smaller = fmin(a->part->entry.area, b->part->entry.area);
    double larger = fmax(a->part->entry.area, b->part->entry.area);
    return smaller / larger < min_score * min_score;
}

// Adds the pair to those that were compared, and says whether it is new there. A pair can be
// proposed from either side, and by either method.
static bool note_new_pair(struct near_search *near, struct arena *arena,
                          const struct copy_candidate *a, const struct copy_candidate *b)
{
    const struct copy_candidate *low = a < b ? a : b;
    const struct copy_candidate *high = a < b ? b : a;
    const struct copy_candidate *all = near->copies->candidates;
    const char *key = arena_format(arena, "%td %td", low - all, high - all);
    if (json_object_get(near->compared_pairs, key))
        return false;
    json_object_set_new(near->compared_pairs, key, json_true());
    return true;
}

// Aligns two parts, and relates them if each is enough like the other.
static enum status compare_pair(struct near_search *near, struct arena *arena,
                                struct copy_candidate *candidate, struct copy_candidate *other,
                                struct error *error)
{
    TRY(copy_candidate_load(near->copies->run, candidate, error));
    TRY(copy_candidate_load(near->copies->run, other, error));
    struct comparison comparison = parts_compare(arena, &candidate->record, &other->record);
    double score = fmin(comparison.a_in_b, comparison.b_in_a);
    bool is_related_already =
        comparison.relation != RELATION_NONE &&
        (candidate->record.geometry == GEOMETRY_MESH || other->record.geometry == GEOMETRY_MESH);
    if (score >= near->min_score && !is_related_already)
        copy_search_relate(near->copies, candidate, other, RELATION_NEAR, score);
    copy_candidate_unload(other);
    return STATUS_OK;
}

static enum status find_near_copies_of(struct near_search *near, struct arena *arena,
                                       struct copy_candidate *candidate, struct error *error)
{
    EACH_IN (method, search_methods, COUNT_OF(search_methods)) {
        struct search_reply reply;
        TRY(search_nearest(near, arena, candidate, *method, &reply, error));

        EACH_IN (hit, reply.ranking.hits, reply.ranking.hit_count) {
            struct copy_candidate *other = find_speaker(near, hit->name);
            if (!other || other->class_leader == candidate->class_leader)
                continue;
            if (areas_differ(candidate, other, near->min_score))
                continue;
            if (note_new_pair(near, arena, candidate, other))
                TRY(compare_pair(near, arena, candidate, other, error));
        }
    }
    return STATUS_OK;
}

static enum status search_each_group(struct near_search *near, struct error *error)
{
    for (size_t i = 0; i < near->part_count; i++) {
        struct copy_candidate *candidate = near->by_name[i];
        assert(candidate->group_leader); // exact copies were found first
        bool has_descriptor = candidate->part->entry.shape.size > 0;
        if (copy_group_speaker(near->copies, candidate->group_leader) != candidate ||
            !has_descriptor)
            continue;

        struct arena arena = {0};
        enum status status = find_near_copies_of(near, &arena, candidate, error);
        copy_candidate_unload(candidate);
        arena_clear(&arena);
        TRY(status);
    }
    return STATUS_OK;
}

enum status copy_search_find_near(struct copy_search *search, double min_score, struct error *error)
{
    size_t count = 0;
    struct copy_candidate **by_name =
        ARENA_ARRAY(search->run->arena, struct copy_candidate *, search->candidate_count);
    EACH_IN (candidate, search->candidates, search->candidate_count)
        if (!candidate->part->body)
            by_name[count++] = candidate;
    qsort(by_name, count, sizeof *by_name, compare_names);

    struct near_search near = {.copies = search,
                               .min_score = min_score,
                               .by_name = by_name,
                               .part_count = count,
                               .compared_pairs = json_object()};
    enum status status = search_each_group(&near, error);
    json_decref(near.compared_pairs);
    return status;
}
