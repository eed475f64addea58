#include "worker/catalog/listing_index.h"

#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/catalog/word_index.h"

#include <assert.h>
#include <string.h>

// A struct feature_group with only the dimensions that it has, which takes a fifth of the room.
struct lean_group {
    uint32_t count;
    uint32_t kind, profile;
    bool through;
    struct ids dimensions;
    double *values; // of those
    size_t value_count;
};

// What is kept of a part, to index it again when its segment is merged.
struct listing_cell {
    struct facts facts; // without their groups
    struct lean_group *groups;
    size_t group_count;
    const char **titles; // the names that its file has for it and for its bodies
    size_t title_count;
};

SCHEMA(lean_group, SCHEMA_ROW, FIELD(lean_group, count), FIELD(lean_group, kind),
       FIELD(lean_group, profile), FIELD(lean_group, through), FIELD_IDS(lean_group, dimensions),
       FIELD_LIST(lean_group, values, value_count));

SCHEMA(listing_cell, SCHEMA_ROW, FIELD(listing_cell, facts, .schema = &facts_schema),
       FIELD_LIST(listing_cell, groups, group_count, .schema = &lean_group_schema),
       FIELD_LIST(listing_cell, titles, title_count));

// Each field has this many ids: one for ANY_KIND, and one for each kind.
enum { IDS_PER_FIELD = 16 };

_Static_assert((int)FEATURE_KIND_COUNT < IDS_PER_FIELD && (int)TOLERANCE_KIND_COUNT < IDS_PER_FIELD,
               "an id for each kind");

// The dimensions are the first fields, and the terms follow them.
static uint32_t id_of_field(uint32_t field, int kind)
{
    return ID_FIRST_FIELD + field * IDS_PER_FIELD + (uint32_t)(kind - ANY_KIND);
}

uint32_t field_column_id(enum term term, int kind)
{
    return id_of_field(DIMENSION_COUNT + (uint32_t)term, kind);
}

uint32_t dimension_column_id(enum dimension dimension, int kind)
{
    return id_of_field(dimension, kind);
}

struct column listing_names(const struct catalog_segment *segment)
{
    return column_open(segment->indexes[CATALOG_LISTING], field_column_id(TERM_NAME, ANY_KIND),
                       NULL);
}

static struct lean_group lean_group_of(struct arena *arena, const struct feature_group *group)
{
    const struct feature *feature = &group->feature;
    struct lean_group lean = {.count = group->count,
                              .kind = feature->kind,
                              .profile = feature->profile,
                              .through = feature->through};
    for (enum dimension dimension = 0; dimension < DIMENSION_COUNT; dimension++) {
        if (feature->dimensions.of[dimension] > 0) {
            ids_add(arena, &lean.dimensions, dimension);
            *ARENA_PUSH(arena, lean.values, lean.value_count) = feature->dimensions.of[dimension];
        }
    }
    return lean;
}

// Whether it is only what akin or an exporter writes for want of a name, such as "Body 2".
static bool is_placeholder(const char *title)
{
    static const char *const stems[] = {"Body", "Open CASCADE STEP translator",
                                        "Open CASCADE IGES translator"};
    EACH_IN (stem, stems, COUNT_OF(stems)) {
        if (!text_starts_with(title, *stem))
            continue;
        const char *rest = title + strlen(*stem);
        return rest[strspn(rest, " .0123456789")] == '\0';
    }
    return false;
}

static void add_title(struct arena *arena, struct listing_cell *cell, const char *title)
{
    if (title && !is_placeholder(title))
        *ARENA_PUSH(arena, cell->titles, cell->title_count) = title;
}

void listing_describe(struct arena *arena, const struct change *change, const struct part *part,
                      struct buffer *cell)
{
    (void)change; // The segment keeps its name and its metadata.
    struct listing_cell kept = {.facts = facts_of(arena, part)};
    EACH_IN (group, kept.facts.groups, kept.facts.group_count)
        *ARENA_PUSH(arena, kept.groups, kept.group_count) = lean_group_of(arena, group);
    kept.facts.group_count = 0;

    add_title(arena, &kept, part->product);
    EACH_IN (body, part->bodies, part->body_count)
        add_title(arena, &kept, body->name);
    pack_framed(cell, &listing_cell_schema, &kept);
}

static void add_number(struct index_builder *builder, uint32_t id, double number, size_t row)
{
    column_draft_add_number(index_builder_column(builder, id, COLUMN_OF_NUMBERS), number, row);
}

static void add_measure(struct index_builder *builder, enum term term, double measure, size_t row)
{
    if (measure > 0)
        add_number(builder, field_column_id(term, ANY_KIND), measure, row);
}

static void add_text(struct index_builder *builder, enum term term, enum column_type type,
                     const char *text, size_t row)
{
    column_draft_add_text(index_builder_column(builder, field_column_id(term, ANY_KIND), type),
                          text, row);
}

static void index_facts(struct index_builder *builder, const struct facts *facts, size_t row)
{
    add_measure(builder, TERM_LENGTH, facts->size[0], row);
    add_measure(builder, TERM_WIDTH, facts->size[1], row);
    add_measure(builder, TERM_HEIGHT, facts->size[2], row);
    add_measure(builder, TERM_AREA, facts->area, row);
    add_measure(builder, TERM_VOLUME, facts->volume, row);
    add_measure(builder, TERM_ROUGHNESS, facts->roughness, row);
    add_measure(builder, TERM_THICKNESS, facts->thickness, row);
    add_number(builder, field_column_id(TERM_FACES, ANY_KIND), facts->faces, row);
    add_text(builder, TERM_FORM, COLUMN_OF_CODES, form_kind_names[facts->form], row);
    add_text(builder, TERM_GEOMETRY, COLUMN_OF_CODES, geometry_kind_names[facts->geometry], row);

    EACH_IN (fit, facts->fits, facts->fit_count)
        add_text(builder, TERM_FIT, COLUMN_OF_CODES, arena_text(builder->arena, *fit), row);
    EACH_IN (tolerance, facts->tolerances, facts->tolerance_count) {
        int kind = (int)tolerance->kind;
        add_number(builder, field_column_id(TERM_TOLERANCE, kind), tolerance->value, row);
        add_number(builder, field_column_id(TERM_TOLERANCE, ANY_KIND), tolerance->value, row);
    }
}

static void index_group(struct index_builder *builder, const struct lean_group *group, size_t row)
{
    const int kind = (int)group->kind;
    struct group_item item = {.row = (uint32_t)row, .count = group->count};
    size_t number = column_draft_add_item(
        index_builder_column(builder, ID_FIRST_GROUPS + group->kind, COLUMN_OF_ITEMS), &item,
        sizeof item);

    if (group->through)
        add_number(builder, field_column_id(TERM_THROUGH, kind), 1, number);
    column_draft_add_text(
        index_builder_column(builder, field_column_id(TERM_PROFILE, kind), COLUMN_OF_CODES),
        profile_names[group->profile], number);
    for (size_t i = 0; i < group->value_count; i++)
        add_number(builder, dimension_column_id(group->dimensions.items[i], kind), group->values[i],
                   number);
}

static void index_features(struct index_builder *builder, const struct listing_cell *cell,
                           size_t row)
{
    double counts[FEATURE_KIND_COUNT] = {0};
    double total = 0;
    EACH_IN (group, cell->groups, cell->group_count) {
        assert(group->kind < FEATURE_KIND_COUNT);
        index_group(builder, group, row);
        counts[group->kind] += group->count;
        total += group->count;
    }

    add_number(builder, field_column_id(TERM_FEATURES, ANY_KIND), total, row);
    for (int kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        add_number(builder, field_column_id(TERM_FEATURES, kind), counts[kind], row);
}

static void index_label(struct index_builder *builder, const struct catalog_part *part, size_t row)
{
    const char *name = part->name;
    const char *folder = arena_slice(builder->arena, name, (size_t)(path_base(name) - name));
    add_text(builder, TERM_NAME, COLUMN_OF_NAMES, name, row);
    add_text(builder, TERM_FOLDER, COLUMN_OF_PATHS, folder, row);

    // Of a key that repeats, a filter takes the first value.
    const uint32_t id = field_column_id(TERM_METADATA, ANY_KIND);
    EACH_IN (pair, part->metadata.items, part->metadata.count) {
        bool repeats = pair > part->metadata.items && text_equal(pair[-1].key, pair->key);
        if (!repeats)
            column_draft_add_text(index_builder_keyed_column(builder, id, pair->key), pair->value,
                                  row);
    }
}

void listing_build(const struct catalog_part *rows, size_t row_count, struct buffer *index)
{
    struct arena arena = {0};
    struct index_builder builder = {.arena = &arena};
    struct word_indexer words = {.builder = &builder};
    for (size_t row = 0; row < row_count; row++) {
        struct arena scratch = {0};
        struct listing_cell cell;
        unpack_framed(&scratch, rows[row].cell, 0, &listing_cell_schema, &cell);
        index_label(&builder, &rows[row], row);
        index_facts(&builder, &cell.facts, row);
        index_features(&builder, &cell, row);
        word_index_add_part(&words, &rows[row], cell.titles, cell.title_count, row);
        arena_clear(&scratch);
    }
    index_builder_finish(&builder, index);
    arena_clear(&arena);
}
