#include "broker/library/duplicates/aligner.h"

#include "broker/library/duplicates/thresholds.h"
#include "common/shape/descriptors.h"

#include <inttypes.h>
#include <stdio.h>

void aligner_clear(struct aligner *aligner)
{
    EACH_IN (loaded, aligner->loaded, RECORDS_KEPT)
        arena_clear(&loaded->arena);
    arena_clear(&aligner->arena);
}

// Leaves only the one body of a part that has been read whole, and gives whether it has that.
static bool keep_body(struct loaded_part *loaded)
{
    const struct part whole = loaded->part;
    EACH_IN (body, whole.bodies, whole.body_count) {
        if (text_equal(body->name, loaded->body)) {
            loaded->part = part_of_body(&loaded->arena, &whole, body);
            loaded->shape = body->shape;
            return true;
        }
    }
    return false;
}

static enum status read_record(const struct blobs *blobs, struct loaded_part *loaded,
                               struct error *error)
{
    struct bytes packed;
    TRY(blob_get(&loaded->arena, blobs, loaded->record, &packed, error));
    TRY(part_unpack(&loaded->arena, packed, &loaded->part, error));
    if (loaded->part.history.level_count > 0)
        loaded->shape = loaded->part.history.levels[0].descriptor;
    if (loaded->body && !keep_body(loaded))
        return FAIL(error, STATUS_NOT_FOUND, "a record lacks the body %s", loaded->body);
    return STATUS_OK;
}

enum status aligner_load(struct aligner *aligner, struct digest record, const char *body,
                         const struct loaded_part **loaded, struct error *error)
{
    if (aligner->request->abandoned)
        return FAIL(error, STATUS_TIMEOUT, "the search for duplicates was cancelled");

    static const struct loaded_part missing = {.is_missing = true};
    *loaded = &missing;
    if (aligner->missing.count > 0 && text_map_get(&aligner->missing, digest_text(record).hex))
        return STATUS_OK;

    struct loaded_part *oldest = aligner->loaded;
    EACH_IN (kept, aligner->loaded, RECORDS_KEPT) {
        if (kept->last_use > 0 && digest_equal(kept->record, record) &&
            text_equal(kept->body, body)) {
            kept->last_use = ++aligner->use_count;
            *loaded = kept;
            return STATUS_OK;
        }
        if (kept->last_use < oldest->last_use)
            oldest = kept;
    }

    arena_clear(&oldest->arena);
    *oldest = (struct loaded_part){.record = record};
    oldest->body = body ? arena_text(&oldest->arena, body) : NULL;
    enum status status = read_record(aligner->blobs, oldest, error);
    if (status == STATUS_NOT_FOUND || status == STATUS_INVALID) {
        char *key = arena_text(&aligner->arena, digest_text(record).hex);
        text_map_set(&aligner->arena, &aligner->missing, key, key);
        return STATUS_OK;
    }
    TRY(status);
    oldest->last_use = ++aligner->use_count;
    *loaded = oldest;
    return STATUS_OK;
}

struct loaded_pair {
    const struct loaded_part *a, *b;
};

// It starts the verdict too.
static enum status load_pair(struct aligner *aligner, const struct printed_part *a,
                             const struct printed_part *b, struct loaded_pair *pair,
                             struct verdict *verdict, struct error *error)
{
    TRY(aligner_load(aligner, a->record, a->body, &pair->a, error));
    TRY(aligner_load(aligner, b->record, b->body, &pair->b, error));
    *verdict = (struct verdict){.relation = RELATION_NONE,
                                .is_unverified = pair->a->is_missing || pair->b->is_missing};
    return STATUS_OK;
}

static bool descriptors_differ(const struct descriptor *a, const struct descriptor *b)
{
    static const struct term_weights weights = {
        .histograms = {
            [HISTOGRAM_D2] = PREFILTER_D2_WEIGHT, [HISTOGRAM_FORMS] = PREFILTER_FORMS_WEIGHT}};
    return descriptor_likeness(&weights, a, b) < PREFILTER_MIN_LIKENESS;
}

enum status aligner_relate_copies(struct aligner *aligner, const struct printed_part *a,
                                  const struct printed_part *b, struct verdict *verdict,
                                  struct error *error)
{
    *verdict = (struct verdict){.relation = RELATION_NONE};
    if (!fingerprints_may_be_copies(&a->print, &b->print))
        return STATUS_OK;
    bool have_one_size = fingerprints_have_one_size(&a->print, &b->print);
    if (a->print.form == b->print.form) {
        verdict->relation = have_one_size ? RELATION_IDENTICAL : RELATION_SCALED;
        return STATUS_OK;
    }

    // What holds for two solids holds for all of their forms. For meshes the very scale counts too.
    char key[sizeof "0123456789abcdef 0123456789abcdef 1"];
    snprintf(key, sizeof key, "%" PRIx64 " %" PRIx64 " %d", a->print.form, b->print.form,
             have_one_size ? 1 : 0);
    const struct verdict *known = text_map_get(&aligner->verdicts, key);
    if (known) {
        *verdict = *known;
        return STATUS_OK;
    }

    struct loaded_pair pair;
    TRY(load_pair(aligner, a, b, &pair, verdict, error));
    if (verdict->is_unverified || descriptors_differ(&pair.a->shape, &pair.b->shape))
        return STATUS_OK;
    verdict->relation = parts_relation(&pair.a->part, &pair.b->part, &verdict->process_differs);
    if (verdict->relation == RELATION_EXPORTED)
        verdict->relation = RELATION_NONE;

    if (a->print.geometry == GEOMETRY_BREP)
        text_map_set(&aligner->arena, &aligner->verdicts, arena_text(&aligner->arena, key),
                     arena_copy(&aligner->arena, verdict, sizeof *verdict));
    return STATUS_OK;
}

enum status aligner_relate_export(struct aligner *aligner, const struct printed_part *a,
                                  const struct printed_part *b, struct verdict *verdict,
                                  struct error *error)
{
    struct loaded_pair pair;
    TRY(load_pair(aligner, a, b, &pair, verdict, error));
    if (verdict->is_unverified)
        return STATUS_OK;
    verdict->relation = parts_relation(&pair.a->part, &pair.b->part, &verdict->process_differs);

    // Two meshes whose faces are the same may still differ too much to share a signature.
    if (verdict->relation == RELATION_IDENTICAL)
        verdict->relation = RELATION_EXPORTED;
    return STATUS_OK;
}

enum status aligner_relate_near(struct aligner *aligner, const struct printed_part *a,
                                const struct printed_part *b, double min_score,
                                struct verdict *verdict, double *score, struct error *error)
{
    // The bound on the ratio of their areas loosens with the score that is asked for.
    *verdict = (struct verdict){.relation = RELATION_NONE};
    if (measure_ratio(a->print.measures.area, b->print.measures.area) < min_score * min_score)
        return STATUS_OK;

    struct loaded_pair pair;
    TRY(load_pair(aligner, a, b, &pair, verdict, error));
    if (verdict->is_unverified)
        return STATUS_OK;

    struct arena scratch = {0};
    struct comparison comparison = parts_compare(&scratch, &pair.a->part, &pair.b->part);
    arena_clear(&scratch);
    *score = fmin(comparison.a_in_b, comparison.b_in_a);
    bool has_mesh = a->print.geometry == GEOMETRY_MESH || b->print.geometry == GEOMETRY_MESH;
    bool is_related_already = has_mesh && comparison.relation != RELATION_NONE;
    if (*score >= min_score && !is_related_already) {
        verdict->relation = RELATION_NEAR;
        verdict->process_differs = comparison.process_differs;
    }
    return STATUS_OK;
}
