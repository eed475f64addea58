// Copies share a signature, whatever their pose, size and hand: the same counts of faces by type,
// and a proportion that differs by at most PROPORTION_MARGIN. So sorting by signature brings them
// together, and one sweep through the sorted parts finds them all:
//
//     . . . . . . L . L . . P . . . . .       P  the part in hand
//               [ window    ]                 L  the leaders of classes that P is compared with
//
// The *leader* of a set is the first of its parts that was met, and stands for it in comparisons.
// The window holds the parts whose signatures are close to P's. P joins the first class that it
// matches, or leads a new one. It is then compared with that class's groups in the same way.
#include "broker/library/duplicates/sweep.h"

#include "broker/library/duplicates/thresholds.h"

#include <stdlib.h>

int printed_parts_compare_signatures(const struct printed_part *a, const struct printed_part *b)
{
    int order = signatures_compare(a->print.signature, b->print.signature);
    return order != 0 ? order : part_names_compare(a->name, a->body, b->name, b->body);
}

static int compare_printed_parts(const void *a, const void *b)
{
    return printed_parts_compare_signatures(a, b);
}

static int compare_placed_parts(const void *a, const void *b)
{
    return printed_parts_compare_signatures(&(*(const struct placed_part *const *)a)->part,
                                            &(*(const struct placed_part *const *)b)->part);
}

static bool share_window(const struct printed_part *a, const struct printed_part *b)
{
    struct signature ours = a->print.signature;
    struct signature theirs = b->print.signature;
    return ours.type_counts == theirs.type_counts &&
           fabs(ours.proportion - theirs.proportion) <= PROPORTION_MARGIN;
}

// The index of a lookalike of the part at this index, or else that index itself.
static size_t find_lookalike(const struct printed_part *parts, size_t count, size_t index)
{
    const struct printed_part *part = &parts[index];
    for (size_t i = index + 1; i < count && share_window(part, &parts[i]); i++)
        if (fingerprints_may_be_copies(&part->print, &parts[i].print))
            return i;
    for (size_t end = index; end > 0 && share_window(part, &parts[end - 1]); end--)
        if (fingerprints_may_be_copies(&parts[end - 1].print, &part->print))
            return end - 1;
    return index;
}

bool *sweep_find_lookalikes(struct arena *arena, struct printed_part *parts, size_t count)
{
    bool *has_lookalike = ARENA_ARRAY(arena, bool, count);
    if (count > 0)
        qsort(parts, count, sizeof *parts, compare_printed_parts);
    for (size_t i = 0; i < count; i++) {
        size_t other = has_lookalike[i] ? i : find_lookalike(parts, count, i);
        if (other != i) {
            has_lookalike[i] = true;
            has_lookalike[other] = true;
        }
    }
    return has_lookalike;
}

// What the sweep knows of a part, beside its place. Parts are known by their index in the list.
struct swept_part {
    enum part_relation relation; // to the leader of its class

    // Only in the leader of a group: one part of each finish but its own.
    struct ids finishes;

    // Only in the leader of a class: the leaders of its other groups, with their areas.
    struct keyed *variants;
    size_t variant_count;
};

struct sweep {
    struct arena arena;
    struct aligner *aligner;
    struct placed_part **parts;
    struct swept_part *swept;
    uint32_t next_set_id;
    struct ids class_leaders; // all so far, in sorted order
};

struct copy_place place_alone(uint32_t *next_set_id)
{
    uint32_t id = (*next_set_id)++;
    return (struct copy_place){.set = {.class_id = id, .group_id = id}, .is_alone = true};
}

static enum status relate(struct sweep *sweep, uint32_t earlier, uint32_t part,
                          struct verdict *verdict, struct error *error)
{
    TRY(aligner_relate_copies(sweep->aligner, &sweep->parts[earlier]->part,
                              &sweep->parts[part]->part, verdict, error));
    if (verdict->is_unverified) {
        sweep->parts[earlier]->place.is_unverified = true;
        sweep->parts[part]->place.is_unverified = true;
    }
    return STATUS_OK;
}

static enum status join_group(struct sweep *sweep, uint32_t part, uint32_t leader,
                              bool process_differs, struct error *error)
{
    struct copy_place *place = &sweep->parts[part]->place;
    place->set = sweep->parts[leader]->place.set;
    if (!process_differs)
        return STATUS_OK;

    struct ids *finishes = &sweep->swept[leader].finishes;
    EACH_ID (other, *finishes) {
        struct verdict verdict;
        TRY(relate(sweep, other, part, &verdict, error));
        if (verdict.relation == RELATION_IDENTICAL && !verdict.process_differs) {
            place->finish = sweep->parts[other]->place.finish;
            return STATUS_OK;
        }
    }
    ids_add(&sweep->arena, finishes, part);
    place->finish = (uint32_t)finishes->count;
    return STATUS_OK;
}

// Finds or starts the group of a part that is a scaled or mirrored copy of its class's leader.
static enum status join_variant_group(struct sweep *sweep, uint32_t part, uint32_t class_leader,
                                      struct error *error)
{
    struct swept_part *class = &sweep->swept[class_leader];
    double area = sweep->parts[part]->part.print.measures.area;
    EACH_IN (variant, class->variants, class->variant_count) {
        if (fabs(variant->key - area) >= SAME_SIZE_AREA_MARGIN * area ||
            sweep->swept[variant->id].relation != sweep->swept[part].relation)
            continue;
        struct verdict verdict;
        TRY(relate(sweep, variant->id, part, &verdict, error));
        if (verdict.relation == RELATION_IDENTICAL)
            return join_group(sweep, part, variant->id, verdict.process_differs, error);
    }

    *ARENA_PUSH(&sweep->arena, class->variants, class->variant_count) =
        (struct keyed){.key = area, .id = part};
    sweep->parts[part]->place.set =
        (struct copy_set){.class_id = sweep->parts[class_leader]->place.set.class_id,
                          .group_id = sweep->next_set_id++};
    return STATUS_OK;
}

// Puts the part into a class and a group. The leaders nearest to it are tried first.
static enum status place_part(struct sweep *sweep, uint32_t part, struct error *error)
{
    struct copy_place *place = &sweep->parts[part]->place;
    for (size_t end = sweep->class_leaders.count; end > 0; end--) {
        uint32_t leader = sweep->class_leaders.items[end - 1];
        if (!share_window(&sweep->parts[leader]->part, &sweep->parts[part]->part))
            break;
        struct verdict verdict;
        TRY(relate(sweep, leader, part, &verdict, error));
        if (verdict.relation == RELATION_NONE)
            continue;

        sweep->parts[leader]->place.is_alone = false;
        sweep->swept[part].relation = verdict.relation;
        place->is_mirrored =
            verdict.relation == RELATION_MIRRORED || verdict.relation == RELATION_SCALED_MIRRORED;
        if (verdict.relation == RELATION_IDENTICAL)
            return join_group(sweep, part, leader, verdict.process_differs, error);
        return join_variant_group(sweep, part, leader, error);
    }

    ids_add(&sweep->arena, &sweep->class_leaders, part);
    place->set = place_alone(&sweep->next_set_id).set;
    place->is_alone = true;
    return STATUS_OK;
}

enum status sweep_place_parts(struct aligner *aligner, struct placed_part **parts, size_t count,
                              uint32_t *next_set_id, struct error *error)
{
    if (count > 0)
        qsort(parts, count, sizeof *parts, compare_placed_parts);
    struct sweep sweep = {.aligner = aligner, .parts = parts, .next_set_id = *next_set_id};
    sweep.swept = ARENA_ARRAY(&sweep.arena, struct swept_part, count);

    enum status status = STATUS_OK;
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++)
        status = place_part(&sweep, i, error);
    *next_set_id = sweep.next_set_id;
    arena_clear(&sweep.arena);
    return status;
}
