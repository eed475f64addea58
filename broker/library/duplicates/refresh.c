// Brings the copy index up to date when it is asked for, so that a check-in pays nothing for it.
//
// 1. Gather the parts whose places may have changed. Those are the parts that the log names since
//    the index was made, their lookalikes, the old classes of all these, their lookalikes in turn,
//    and so on until the workers find no more. Where there is no index, or the log can't tell what
//    has changed, the workers send all fingerprints instead, a slice of the signatures at a time.
// 2. Have the workers find what may be related to those parts as a mesh is to its solid.
// 3. Sweep through the gathered parts, align the meshes, and put the result in place of their old
//    classes.
//
// Since step 1 leaves no lookalike out, the classes are the same as if all were sorted anew.
#include "broker/library/duplicates/copy_work.h"

#include "broker/library/duplicates/sweep.h"
#include "broker/library/duplicates/thresholds.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// Each refresh uses up numbers for the sets that it makes again. From here on all are made anew.
static const uint32_t most_set_ids = UINT32_MAX / 2;

// Says that an index still holds at a later position, which spares writing all of it again.
struct bookmark {
    uint64_t index_id;
    struct log_position position;
};

struct export_pair {
    struct placed_part *probe;
    struct printed_part other;
    double gap;
};

struct refresh {
    bool is_rebuild;
    struct copy_index_changes changes; // Its parts are those that have been gathered.
    struct text_map gathered;          // the same, by part_key

    // For step 1.
    uint32_t next_slice;
    struct text_map changed_names;
    struct ids newly_dropped; // the classes whose members have not been asked for yet
    uint64_t *wanted_names;   // hashes, for the next round
    size_t wanted_name_count;

    // For both steps. Those before `probes_sent` have been answered for, but for the last round's.
    struct placed_part **probes;
    size_t probe_count, probes_sent, last_round_start;
    struct text_map probed;

    struct export_pair *pairs;
    size_t pair_count;
};

static struct cache_key index_key(const struct library *library)
{
    return library_cache_key(library, "copy index", NULL);
}

static struct cache_key bookmark_key(const struct library *library)
{
    return library_cache_key(library, "copy index bookmark", NULL);
}

void copy_index_open(const struct library *library, struct copy_index *index)
{
    struct cache_file file;
    if (!library_cache_open(library, index_key(library), &file))
        return;
    copy_index_adopt(index, file);

    if (library_cache_open(library, bookmark_key(library), &file)) {
        const struct bookmark *bookmark = (const struct bookmark *)file.content.data;
        if (bookmark->index_id == index->header.id)
            index->header.position = bookmark->position;
        cache_file_close(&file);
    }
}

static void save_index(const struct library *library, const struct copy_index *index,
                       bool has_changed)
{
    if (has_changed) {
        library_cache_put(library, index_key(library), buffer_bytes(&index->made));
        return;
    }
    struct bookmark bookmark = {.index_id = index->header.id, .position = index->header.position};
    library_cache_put(library, bookmark_key(library),
                      (struct bytes){.data = (const uint8_t *)&bookmark, .size = sizeof bookmark});
}

// The length of the name keeps it apart from the body's, whatever they contain.
static const char *part_key(struct arena *arena, const char *name, const char *body)
{
    return arena_format(arena, "%zu %s%s%s", strlen(name), name, body ? " " : "", body ? body : "");
}

static struct placed_part *find_gathered(struct copy_work *work, const char *name, const char *body)
{
    const struct refresh *refresh = work->stage;
    return text_map_get(&refresh->gathered, part_key(&work->scratch, name, body));
}

static struct placed_part *gather(struct copy_work *work, const struct printed_part *part)
{
    struct refresh *refresh = work->stage;
    struct arena *arena = &work->arena;
    struct placed_part *placed = ARENA_NEW(arena, struct placed_part);
    placed->part = copy_work_keep(work, part);
    *ARENA_PUSH(arena, refresh->changes.parts, refresh->changes.part_count) = placed;
    text_map_set(arena, &refresh->gathered, part_key(arena, part->name, part->body), placed);
    return placed;
}

enum probe_choice { ONE_FOR_EACH_FORM, ONE_FOR_EACH_FORM_AND_SIZE };

static void add_probe(struct copy_work *work, struct placed_part *placed, enum probe_choice choice)
{
    struct refresh *refresh = work->stage;
    const struct fingerprint *print = &placed->part.print;
    const char *key = arena_format(&work->scratch, "%" PRIx64, print->form);
    if (choice == ONE_FOR_EACH_FORM_AND_SIZE)
        key = arena_format(&work->scratch, "%s %.0f", key,
                           log(print->measures.area) / PROBE_AREA_STEP);
    if (text_map_get(&refresh->probed, key))
        return;
    text_map_set(&work->arena, &refresh->probed, arena_text(&work->arena, key), placed);
    *ARENA_PUSH(&work->arena, refresh->probes, refresh->probe_count) = placed;
}

// Puts the next of the probes that have not been sent into the question.
static void take_probes(struct copy_work *work, struct copy_question *question)
{
    struct refresh *refresh = work->stage;
    refresh->last_round_start = refresh->probes_sent;
    while (refresh->probes_sent < refresh->probe_count && question->probe_count < MOST_PROBES)
        *ARENA_PUSH(&work->scratch, question->probes, question->probe_count) =
            refresh->probes[refresh->probes_sent++]->part.print;
}

// Step 3.

// The place of the other part of a pair, which may be outside the gathered ones. One that is no
// member yet is gathered now, and stays out of the index unless it gets a link.
static struct copy_set set_of_other(struct copy_work *work, const struct printed_part *other)
{
    struct refresh *refresh = work->stage;
    struct placed_part *placed = find_gathered(work, other->name, other->body);
    if (placed)
        return placed->place.set;
    const struct copy_member *member = copy_index_find(&work->index, other->name, other->body);
    if (member)
        return member->place.set;

    placed = gather(work, other);
    placed->place = place_alone(&refresh->changes.next_set_id);
    return placed->place.set;
}

// A link goes from the mesh. Of two meshes it goes from the first by signature.
static bool link_starts_at(const struct printed_part *part, const struct printed_part *other)
{
    if (part->print.geometry != other->print.geometry)
        return part->print.geometry == GEOMETRY_MESH;
    return printed_parts_compare_signatures(part, other) < 0;
}

// `aligned` has the pairs of groups that were aligned before.
static enum status link_pair(struct copy_work *work, const struct export_pair *pair,
                             struct text_map *aligned, struct error *error)
{
    struct refresh *refresh = work->stage;
    struct copy_set own = pair->probe->place.set;
    struct copy_set other = set_of_other(work, &pair->other);
    bool starts_at_probe = link_starts_at(&pair->probe->part, &pair->other);
    const struct printed_part *from = starts_at_probe ? &pair->probe->part : &pair->other;
    const struct printed_part *to = starts_at_probe ? &pair->other : &pair->probe->part;

    bool is_own_lower = own.group_id < other.group_id;
    char *key = arena_format(&work->scratch, "%" PRIu32 " %" PRIu32,
                             is_own_lower ? own.group_id : other.group_id,
                             is_own_lower ? other.group_id : own.group_id);
    if (own.class_id == other.class_id || text_map_get(aligned, key))
        return STATUS_OK;
    text_map_set(&work->scratch, aligned, key, key);

    struct verdict verdict;
    TRY(aligner_relate_export(&work->aligner, from, to, &verdict, error));
    if (verdict.is_unverified)
        pair->probe->place.is_unverified = true;
    if (verdict.relation != RELATION_NONE)
        *ARENA_PUSH(&work->arena, refresh->changes.links, refresh->changes.link_count) =
            (struct copy_link){.from = starts_at_probe ? own : other,
                               .to = starts_at_probe ? other : own,
                               .relation = verdict.relation,
                               .score = 1,
                               .mesh_area = from->print.measures.area,
                               .gap = pair->gap};
    return STATUS_OK;
}

static enum status finish_refresh(struct store_session *session, struct request *request,
                                  struct error *error)
{
    struct copy_work *work = request->state;
    struct refresh *refresh = work->stage;
    struct copy_index_changes *changes = &refresh->changes;
    TRY(sweep_place_parts(&work->aligner, changes->parts, changes->part_count,
                          &changes->next_set_id, error));
    struct text_map aligned = {0};
    EACH_IN (pair, refresh->pairs, refresh->pair_count)
        TRY(link_pair(work, pair, &aligned, error));

    // Without some shards it serves this request, which says so, and no other.
    bool has_changed = copy_index_change(&work->index, changes);
    if (catalog_rounds_are_complete(&work->rounds))
        save_index(session->library, &work->index, has_changed);
    return work->after_stage(session, request, error);
}

// Step 2.

static handler take_exports;

static enum status ask_for_exports(struct store_session *session, struct request *request,
                                   struct error *error)
{
    struct copy_question question = {.kind = ASK_EXPORTS};
    take_probes(request->state, &question);
    if (question.probe_count == 0)
        return finish_refresh(session, request, error);
    copy_work_ask(request, WHOLE_LIBRARY, &question, take_exports);
    return STATUS_OK;
}

static enum status take_exports(struct store_session *session, struct request *request,
                                struct error *error)
{
    struct copy_work *work = request->state;
    struct refresh *refresh = work->stage;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    EACH_IN (lookalike, answer.exports, answer.export_count) {
        size_t probe = refresh->last_round_start + lookalike->probe;
        if (probe < refresh->probes_sent)
            *ARENA_PUSH(&work->arena, refresh->pairs, refresh->pair_count) =
                (struct export_pair){.probe = refresh->probes[probe],
                                     .other = copy_work_keep(work, &lookalike->part),
                                     .gap = lookalike->gap};
    }
    return ask_for_exports(session, request, error);
}

// In a rebuild all the meshes have been gathered, so the solids need not look for them.
static enum status start_exports(struct store_session *session, struct request *request,
                                 struct error *error)
{
    struct copy_work *work = request->state;
    struct refresh *refresh = work->stage;
    refresh->probed = (struct text_map){0};
    refresh->probe_count = 0;
    refresh->probes_sent = 0;
    EACH_IN (placed, refresh->changes.parts, refresh->changes.part_count)
        if (!refresh->is_rebuild || (*placed)->part.print.geometry == GEOMETRY_MESH)
            add_probe(work, *placed, ONE_FOR_EACH_FORM_AND_SIZE);
    return ask_for_exports(session, request, error);
}

// Step 1, for a rebuild.

static handler take_slice;

static enum status ask_for_slice(struct store_session *session, struct request *request,
                                 struct error *error)
{
    struct copy_work *work = request->state;
    struct refresh *refresh = work->stage;
    struct copy_question question = {.kind = ASK_SLICE,
                                     .slice = refresh->next_slice++,
                                     .slice_count = copy_work_slice_count(work)};
    if (question.slice == question.slice_count)
        return start_exports(session, request, error);
    copy_work_ask(request, WHOLE_LIBRARY, &question, take_slice);
    return STATUS_OK;
}

static enum status take_slice(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct copy_work *work = request->state;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));
    const bool *has_lookalike =
        sweep_find_lookalikes(&work->scratch, answer.found, answer.found_count);
    for (size_t i = 0; i < answer.found_count; i++)
        if (has_lookalike[i] || answer.found[i].print.geometry == GEOMETRY_MESH)
            gather(work, &answer.found[i]);
    return ask_for_slice(session, request, error);
}

// Step 1, after changes.

static void want_name(struct copy_work *work, const char *name)
{
    struct refresh *refresh = work->stage;
    *ARENA_PUSH(&work->arena, refresh->wanted_names, refresh->wanted_name_count) =
        part_name_hash(name);
}

static void drop_class(struct copy_work *work, const struct copy_member *member)
{
    struct refresh *refresh = work->stage;
    if (!ids_has(refresh->changes.dropped_classes, member->place.set.class_id))
        ids_add(&work->arena, &refresh->newly_dropped, member->place.set.class_id);
}

static void want_members_of_dropped_classes(struct copy_work *work)
{
    struct refresh *refresh = work->stage;
    if (refresh->newly_dropped.count == 0)
        return;
    struct ids classes = ids_sorted(&work->arena, refresh->newly_dropped);
    refresh->newly_dropped.count = 0;

    const struct copy_index *index = &work->index;
    for (size_t i = 0; i < index->header.member_count; i++)
        if (ids_has(classes, index->members[i].place.set.class_id) &&
            !find_gathered(work, copy_member_name(index, i), copy_member_body(index, i)))
            want_name(work, copy_member_name(index, i));

    ids_add_all(&work->arena, &classes, refresh->changes.dropped_classes);
    refresh->changes.dropped_classes = ids_sorted(&work->arena, classes);
}

static handler take_lookalikes;

static enum status ask_for_lookalikes(struct store_session *session, struct request *request,
                                      struct error *error)
{
    struct copy_work *work = request->state;
    struct refresh *refresh = work->stage;
    want_members_of_dropped_classes(work);

    struct copy_question question = {.kind = ASK_LOOKALIKES,
                                     .name_hashes = refresh->wanted_names,
                                     .name_hash_count = refresh->wanted_name_count};
    take_probes(work, &question);
    if (question.name_hash_count == 0 && question.probe_count == 0)
        return start_exports(session, request, error);

    if (question.name_hash_count > 0)
        qsort(question.name_hashes, question.name_hash_count, sizeof(uint64_t), name_hash_order);
    copy_work_ask(request, WHOLE_LIBRARY, &question, take_lookalikes);
    refresh->wanted_name_count = 0;
    return STATUS_OK;
}

// A part that has not changed has been compared with the lookalikes of its own size before, and
// those that were copies are in its old class.
static void gather_and_follow(struct copy_work *work, const struct printed_part *part)
{
    const struct refresh *refresh = work->stage;
    if (find_gathered(work, part->name, part->body))
        return;
    bool has_changed = text_map_get(&refresh->changed_names, part->name) != NULL;
    add_probe(work, gather(work, part),
              has_changed ? ONE_FOR_EACH_FORM_AND_SIZE : ONE_FOR_EACH_FORM);

    const struct copy_member *member = copy_index_find(&work->index, part->name, part->body);
    if (member)
        drop_class(work, member);
}

static enum status take_lookalikes(struct store_session *session, struct request *request,
                                   struct error *error)
{
    struct copy_work *work = request->state;
    const struct refresh *refresh = work->stage;
    struct copy_answer answer;
    TRY(copy_work_take_answer(request, &answer, error));

    // A name brings all the bodies of its part, of which only one may have been meant.
    EACH_IN (part, answer.named, answer.named_count) {
        const struct copy_member *member = copy_index_find(&work->index, part->name, part->body);
        if (text_map_get(&refresh->changed_names, part->name) ||
            (member && ids_has(refresh->changes.dropped_classes, member->place.set.class_id)))
            gather_and_follow(work, part);
    }
    EACH_IN (part, answer.found, answer.found_count)
        gather_and_follow(work, part);
    return ask_for_lookalikes(session, request, error);
}

static void note_changed_name(struct copy_work *work, char *name)
{
    struct refresh *refresh = work->stage;
    if (text_map_get(&refresh->changed_names, name))
        return;
    text_map_set(&work->arena, &refresh->changed_names, name, name);
    want_name(work, name);

    const struct copy_index *index = &work->index;
    for (size_t i = copy_index_lower_bound(index, name, NULL);
         i < index->header.member_count && text_equal(copy_member_name(index, i), name); i++)
        drop_class(work, &index->members[i]);
}

enum status refresh_start(struct store_session *session, struct request *request, handler *after,
                          struct error *error)
{
    struct copy_work *work = request->state;
    const struct copy_index_header *header = &work->index.header;
    const struct head *head = &work->rounds.query.head;
    if (header->id != 0 && log_positions_equal(header->position, head->position))
        return after(session, request, error);

    struct refresh *refresh = ARENA_NEW(&work->arena, struct refresh);
    work->stage = refresh;
    work->after_stage = after;
    refresh->changes.position = head->position;

    // To follow a change costs a few times as much as to take its part from a slice.
    struct changed_names changed = {.most = head->parts / 2};
    if (header->id != 0 && header->next_set_id < most_set_ids)
        TRY(changed_names_read(session, &work->arena, header->position, head->position, &changed,
                               error));
    if (!changed.are_known) {
        refresh->is_rebuild = true;
        copy_index_clear(&work->index);
        return ask_for_slice(session, request, error);
    }

    refresh->changes.next_set_id = header->next_set_id;
    EACH_IN (name, changed.names, changed.count)
        note_changed_name(work, *name);
    return ask_for_lookalikes(session, request, error);
}
