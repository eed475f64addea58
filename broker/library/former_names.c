#include "broker/library/former_names.h"

#include <math.h>

// The share by which two readings of one solid may differ in area.
static const double same_area_share = 1e-4;

static const struct part_entry *find_product(const struct extract_result *result,
                                             const char *product)
{
    EACH_IN (part, result->parts, result->part_count)
        if (text_equal(part->product, product))
            return part;
    return NULL;
}

const struct part_entry *former_names_find(const struct revision *revision, const char *product)
{
    EACH_IN (name, revision->former_names, revision->former_name_count)
        if (text_equal(name->was, product))
            return find_product(&revision->extracted, name->is);
    return NULL;
}

// The catalog has no product for a file's only part, but its record does.
static const char *product_in_record(struct store_session *session, struct arena *arena,
                                     const struct part_entry *entry)
{
    struct bytes record;
    struct part part;
    struct error ignored;
    if (blob_get(arena, &session->library->blobs, entry->record, &record, &ignored) != STATUS_OK ||
        part_unpack(arena, record, &part, &ignored) != STATUS_OK)
        return NULL;
    return part.product;
}

static bool is_same_solid(const struct part_entry *a, const struct part_entry *b)
{
    return a->faces == b->faces && fabs(a->area - b->area) <= same_area_share * a->area;
}

// The part of the new reading that an old one has become, or NULL. Measures come last, since they
// don't tell a part from its mirror image.
static const struct part_entry *find_heir(struct store_session *session, struct arena *arena,
                                          const struct extract_result *before, size_t index,
                                          const struct extract_result *after)
{
    const struct part_entry *old = &before->parts[index];
    if (!old->product) {
        const struct part_entry *named =
            find_product(after, product_in_record(session, arena, old));
        if (named)
            return named;
    }
    if (before->part_count == after->part_count && is_same_solid(old, &after->parts[index]))
        return &after->parts[index];

    EACH_IN (part, after->parts, after->part_count)
        if (is_same_solid(old, part))
            return part;
    return NULL;
}

// Lets all that hung on a product's name hang on its new one.
static void follow_rename(struct arena *arena, struct file_entry *entry, const char *was,
                          const char *is)
{
    struct revision *latest = &entry->revisions[0];
    latest->removed = arena_copy(arena, latest->removed, latest->removed_count * sizeof(char *));
    EACH_IN (removed, latest->removed, latest->removed_count)
        if (text_equal(*removed, was))
            *removed = is;
    metadata_change(arena, &entry->metadata, is, metadata_own_pairs(&entry->metadata, was));
}

// Unlike metadata, marks are a part's own even where it is its file's only one.
static void move_marks(struct arena *arena, struct file_metadata *metadata, const char *was,
                       const char *is)
{
    struct part_marks marks =
        marks_joined(arena, metadata_marks(metadata, was), metadata_marks(metadata, is));
    metadata_set_marks(arena, metadata, was, (struct part_marks){0});
    metadata_set_marks(arena, metadata, is, marks);
}

static void add_former_name(struct arena *arena, struct revision *revision, const char *was,
                            const char *is)
{
    EACH_IN (name, revision->former_names, revision->former_name_count)
        if (text_equal(name->is, was))
            name->is = is;
    *ARENA_PUSH(arena, revision->former_names, revision->former_name_count) =
        (struct former_name){.was = was, .is = is};
}

void former_names_update(struct store_session *session, struct arena *arena,
                         const struct revision *before, struct file_entry *entry)
{
    struct revision *latest = &entry->revisions[0];
    latest->former_names = NULL;
    latest->former_name_count = 0;
    EACH_IN (name, before->former_names, before->former_name_count)
        *ARENA_PUSH(arena, latest->former_names, latest->former_name_count) = *name;

    // Where the CAD file itself has changed, its parts are named as its author wished.
    if (!digest_equal(before->source.files[0].content, latest->source.files[0].content))
        return;

    const struct extract_result *old = &before->extracted;
    for (size_t i = 0; i < old->part_count; i++) {
        const char *was = old->parts[i].product;
        bool keeps_place =
            i < latest->extracted.part_count && text_equal(latest->extracted.parts[i].product, was);
        if (keeps_place || find_product(&latest->extracted, was))
            continue;
        const struct part_entry *heir = find_heir(session, arena, old, i, &latest->extracted);
        if (!heir)
            continue;

        add_former_name(arena, latest, was, heir->product);
        if (!find_product(old, heir->product))
            move_marks(arena, &entry->metadata, was, heir->product);
        if (was && heir->product && !find_product(old, heir->product))
            follow_rename(arena, entry, was, heir->product);
    }
}
