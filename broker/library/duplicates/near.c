// Finds near copies, such as a part and the same part with one more hole.
//
// Their signatures differ, so sorting does not bring them together. Instead the workers' shape
// search proposes each part's few nearest among those in the scope, and each pair is aligned and
// scored as `compare` would. That takes two searches and a few alignments for each group. It can
// miss a near copy that is not among a part's nearest by shape.
//
// The pairs that were found are kept for as long as the scope has the same parts. So a change to a
// mark or to metadata, or one outside the scope, does not have the searches run again.
#include "broker/library/duplicates/copy_work.h"

#include "broker/library/duplicates/sweep.h"
#include "broker/library/duplicates/thresholds.h"
#include "broker/library/probe.h"
#include "common/codec/pack.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// Each part is searched for by both methods. The paper's has only the distances between points
// (D2), and so still finds a copy to which many small faces, such as lettering, have given another
// structure.
static const enum method search_methods[NEAR_SEARCH_COUNT] = {METHOD_AKIN, METHOD_PAPER};

static enum status read_mesh(const struct library *library, struct arena *arena,
                             const struct part *part, struct mesh *mesh, struct error *error)
{
    struct bytes packed;
    TRY(blob_get(arena, &library->blobs, part->mesh, &packed, error));
    return mesh_unpack(arena, packed, mesh, error);
}

enum status near_ask(struct store_session *session, struct request *request,
                     const struct near_query *near, handler *next_handler, bool *is_asked,
                     struct error *error)
{
    struct copy_work *work = request->state;
    struct arena *arena = &work->scratch;
    struct catalog_scope *scope = &work->rounds.query.scope;
    const struct limits *limits = &session->library->settings->limits;
    enum method method = search_methods[near->number];
    double allowance = method == METHOD_AKIN ? NEAR_SHAPE_SCORE_ALLOWANCE : 0;
    struct query query = {
        .kind = SEARCH_SHAPE,
        .method = method,
        .weights = {[WEIGHT_SHAPE] = 1},
        .top = (uint32_t)(near->top < limits->max_hits ? near->top : limits->max_hits),
        .min_score = fmax(near->min_score - allowance, 0),
        .where = scope->where,
        .filter_context = scope->where ? &scope->filter_context : NULL,
    };

    const struct loaded_part *loaded;
    TRY(aligner_load(&work->aligner, near->record, NULL, &loaded, error));
    if (loaded->is_missing && near->number == 0)
        work->unverified_count++;
    *is_asked = loaded->shape.size > 0 && scope_prefixes(arena, scope, &query.folders);
    if (!*is_asked)
        return STATUS_OK;

    const struct selection all_faces = {0};
    struct mesh mesh = {0};
    if (query_needs_mesh(&query, &loaded->part, &all_faces))
        TRY(read_mesh(session->library, arena, &loaded->part, &mesh, error));
    TRY(query_resolve(arena, &query, &loaded->part, &mesh, &all_faces, limits, error));
    catalog_rounds_search(request, &work->rounds, arena, &query, next_handler);
    return STATUS_OK;
}

enum status near_take_hits(struct request *request, struct ranking *ranking, struct error *error)
{
    struct copy_work *work = request->state;
    arena_clear(&work->scratch);
    TRY(catalog_rounds_end_round(request, &work->rounds, error));
    return unpack(&work->scratch, request->ranking, &ranking_schema, ranking, error);
}

// A whole part in the scope.
struct near_part {
    struct placed_part placed;
    const struct copy_group *group; // NULL for a part that is not in the index
};

// Two parts, by their places in the list.
struct near_pair {
    uint64_t first, second;
    double score;
};

struct near_search {
    double min_score;
    struct copy_groups groups;
    struct near_part *parts; // by name, once all have come
    size_t part_count;
    uint32_t next_slice;

    size_t searches_begun; // NEAR_SEARCH_COUNT for each part, whether it needs them or not
    struct text_map compared_pairs;
    struct near_pair *pairs;
    size_t pair_count;
    struct copy_index_changes changes;
};

static int compare_parts(const void *a, const void *b)
{
    return strcmp(((const struct near_part *)a)->placed.part.name,
                  ((const struct near_part *)b)->placed.part.name);
}

// The speaker of the group of the part with this name, or NULL for one outside the scope.
static struct near_part *find_speaker(const struct copy_work *work, const char *name)
{
    const struct near_search *near = work->stage;
    struct near_part key = {.placed.part.name = name};
    struct near_part *part =
        bsearch(&key, near->parts, near->part_count, sizeof key, compare_parts);
    if (!part || !part->group)
        return part;
    key.placed.part.name = copy_member_name(&work->index, part->group->speaker);
    return bsearch(&key, near->parts, near->part_count, sizeof key, compare_parts);
}

// Adds the pair to those that were compared, and says whether it is new there. A pair can be
// proposed from either side, and by either method.
static bool note_new_pair(struct copy_work *work, const struct near_part *a,
                          const struct near_part *b)
{
    struct near_search *near = work->stage;
    const struct near_part *low = a < b ? a : b;
    const struct near_part *high = a < b ? b : a;
    char *key = arena_format(&work->arena, "%td %td", low - near->parts, high - near->parts);
    if (text_map_get(&near->compared_pairs, key))
        return false;
    text_map_set(&work->arena, &near->compared_pairs, key, key);
    return true;
}

static bool share_class(const struct near_part *a, const struct near_part *b)
{
    return a->placed.place.set.class_id == b->placed.place.set.class_id;
}

static enum status compare_pair(struct copy_work *work, const struct near_part *part,
                                const struct near_part *other, struct error *error)
{
    struct near_search *near = work->stage;
    if (share_class(part, other) || !note_new_pair(work, part, other))
        return STATUS_OK;

    struct near_pair pair = {.first = (uint64_t)(part - near->parts),
                             .second = (uint64_t)(other - near->parts)};
    struct verdict verdict;
    TRY(aligner_relate_near(&work->aligner, &part->placed.part, &other->placed.part,
                            near->min_score, &verdict, &pair.score, error));
    if (verdict.relation == RELATION_NEAR)
        *ARENA_PUSH(&work->arena, near->pairs, near->pair_count) = pair;
    return STATUS_OK;
}

// The key has a hash of the parts' names and records. They are in the order of their names.
static struct cache_key key_of_pairs(const struct library *library, struct copy_work *work)
{
    const struct near_search *near = work->stage;
    uint64_t hash = 0;
    EACH_IN (part, near->parts, near->part_count)
        hash = quick_hash(&part->placed.part.record, sizeof(struct digest),
                          hash + part_name_hash(part->placed.part.name));
    const char *kind =
        arena_format(&work->arena, "pairs near from %a among %" PRIx64, near->min_score, hash);
    return library_cache_key(library, kind, &work->rounds.query.scope);
}

static bool load_pairs(const struct library *library, struct copy_work *work)
{
    struct near_search *near = work->stage;
    struct cache_file file;
    if (!library_cache_open(library, key_of_pairs(library, work), &file))
        return false;
    near->pairs = arena_copy(&work->arena, file.content.data, file.content.size);
    near->pair_count = file.content.size / sizeof *near->pairs;
    cache_file_close(&file);
    return true;
}

static void save_pairs(const struct library *library, struct copy_work *work)
{
    const struct near_search *near = work->stage;
    struct bytes pairs = {.data = (const uint8_t *)near->pairs,
                          .size = near->pair_count * sizeof *near->pairs};
    if (catalog_rounds_are_complete(&work->rounds) && work->aligner.missing.count == 0)
        library_cache_put(library, key_of_pairs(library, work), pairs);
}

static enum status link_pairs(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct copy_work *work = request->state;
    struct near_search *near = work->stage;
    EACH_IN (pair, near->pairs, near->pair_count) {
        const struct near_part *first = &near->parts[pair->first];
        const struct near_part *second = &near->parts[pair->second];
        if (!share_class(first, second))
            *ARENA_PUSH(&work->arena, near->changes.links, near->changes.link_count) =
                (struct copy_link){.from = first->placed.place.set,
                                   .to = second->placed.place.set,
                                   .relation = RELATION_NEAR,
                                   .score = pair->score};
    }
    copy_index_change(&work->index, &near->changes);
    return work->after_stage(session, request, error);
}

static handler take_hits;

static enum status search_on(struct store_session *session, struct request *request,
                             struct error *error)
{
    struct copy_work *work = request->state;
    struct near_search *near = work->stage;
    bool is_asked = false;
    while (!is_asked && near->searches_begun < NEAR_SEARCH_COUNT * near->part_count) {
        size_t search = near->searches_begun++;
        const struct near_part *part = &near->parts[search / NEAR_SEARCH_COUNT];
        if (find_speaker(work, part->placed.part.name) != part)
            continue;

        // Its exact copies will be among the hits, so there has to be room beside them.
        const struct copy_group *group = part->group;
        size_t copies = group ? group->member_count + group->class_size - 1 : 1;
        struct near_query query = {.record = part->placed.part.record,
                                   .number = search % NEAR_SEARCH_COUNT,
                                   .top = NEAR_COPIES_PROPOSED + copies,
                                   .min_score = near->min_score};
        TRY(near_ask(session, request, &query, take_hits, &is_asked, error));
    }
    if (is_asked)
        return STATUS_OK;

    save_pairs(session->library, work);
    return link_pairs(session, request, error);
}

static enum status take_hits(struct store_session *session, struct request *request,
                             struct error *error)
{
    struct copy_work *work = request->state;
    const struct near_search *near = work->stage;
    const struct near_part *part = &near->parts[(near->searches_begun - 1) / NEAR_SEARCH_COUNT];
    struct ranking ranking;
    TRY(near_take_hits(request, &ranking, error));
    EACH_IN (hit, ranking.hits, ranking.hit_count) {
        const struct near_part *other = hit->name ? find_speaker(work, hit->name) : NULL;
        if (other)
            TRY(compare_pair(work, part, other, error));
    }
    return search_on(session, request, error);
}

// A part that is no member yet becomes one if it gets a link.
static void place_parts(struct copy_work *work)
{
    struct near_search *near = work->stage;
    struct copy_index_changes *changes = &near->changes;
    if (near->part_count > 0)
        qsort(near->parts, near->part_count, sizeof *near->parts, compare_parts);
    EACH_IN (part, near->parts, near->part_count) {
        const struct copy_member *member =
            copy_index_find(&work->index, part->placed.part.name, NULL);
        if (member) {
            part->placed.place = member->place;
            part->group = copy_groups_find(&near->groups, member->place.set);
        } else {
            part->placed.place = place_alone(&changes->next_set_id);
            *ARENA_PUSH(&work->arena, changes->parts, changes->part_count) = &part->placed;
        }
    }
}

static handler take_slice;

static enum status ask_for_slice(struct store_session *session, struct request *request,
                                 struct error *error)
{
    struct copy_work *work = request->state;
    struct near_search *near = work->stage;
    struct copy_question question = {
        .kind = ASK_SLICE, .slice = near->next_slice++, .slice_count = copy_work_slice_count(work)};
    if (question.slice < question.slice_count) {
        copy_work_ask(request, PARTS_IN_SCOPE, &question, take_slice);
        return STATUS_OK;
    }
    place_parts(work);
    if (load_pairs(session->library, work))
        return link_pairs(session, request, error);
    return search_on(session, request, error);
}

static enum status take_slice(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct copy_work *work = request->state;
    struct near_search *near = work->stage;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    EACH_IN (part, answer.found, answer.found_count)
        if (!part->body)
            ARENA_PUSH(&work->arena, near->parts, near->part_count)->placed.part =
                copy_work_keep(work, part);
    return ask_for_slice(session, request, error);
}

enum status near_start(struct store_session *session, struct request *request, double min_score,
                       handler *after, struct error *error)
{
    struct copy_work *work = request->state;
    struct near_search *near = ARENA_NEW(&work->arena, struct near_search);
    *near = (struct near_search){
        .min_score = min_score,
        .groups = copy_groups_in_scope(&work->arena, &work->index, &work->rounds.query.scope,
                                       work->passing),
        .changes = {.position = work->index.header.position,
                    .next_set_id = work->index.header.next_set_id,
                    .always_rewrites = true},
    };
    work->stage = near;
    work->after_stage = after;
    return ask_for_slice(session, request, error);
}
