#include "tests/unit/common/protocol/key_list.h"

#include "common/filter/facts.h"
#include "common/geometry/mesh.h"
#include "common/model/taag.h"
#include "common/protocol/messages.h"

// Each of these is private to the one module that reads and writes it.
extern const struct schema backup_schema, cached_answer_schema, checkpoint_schema, manifest_schema,
    reindex_schema, indexed_part_schema;

// All that is packed other than as the body of a message. The names are those in released_keys.txt,
// so they stay when a struct is renamed.
static const struct root {
    const char *name;
    const struct schema *schema;
} roots[] = {
    // Within messages.
    {"header", &header_schema},
    {"packed_query", &query_schema},

    // Between a worker and its extractor.
    {"extractor_request", &extract_request_schema},
    {"extractor_reply", &extraction_schema},

    // In the store.
    {"catalog_entry", &file_entry_schema},
    {"log_entry", &log_entry_schema},
    {"job", &job_schema},
    {"outcome", &outcome_schema},
    {"parked_job", &parked_job_schema},
    {"alias", &alias_schema},
    {"copy_index_entry", &indexed_part_schema},
    {"reindex_state", &reindex_schema},

    // In blobs and backups.
    {"part", &part_schema},
    {"mesh", &mesh_schema},
    {"taag", &taag_schema},
    {"backup", &backup_schema},

    // In the cache.
    {"cached_search", &cached_answer_schema},
    {"cached_analysis", &extract_result_schema},

    // In a worker's snapshot.
    {"snapshot_manifest", &manifest_schema},
    {"snapshot_bookmark", &checkpoint_schema},
    {"snapshot_facts", &facts_schema},
    {"snapshot_shape", &shape_match_schema},
    {"snapshot_subpart", &subpart_match_schema},
};

static const char *const type_names[] = {
    [TYPE_BOOL] = "bool",     [TYPE_U8] = "u8",     [TYPE_U32] = "u32",
    [TYPE_I32] = "i32",       [TYPE_U64] = "u64",   [TYPE_FLOAT] = "float",
    [TYPE_DOUBLE] = "double", [TYPE_TEXT] = "text", [TYPE_BYTES] = "bytes",
    [TYPE_DIGEST] = "digest", [TYPE_PAIR] = "pair",
};

static const char *field_path(struct arena *arena, const char *parent, const struct schema *schema,
                              size_t position)
{
    const struct field *field = &schema->fields[position];
    const char *step = field_key(field);
    if (schema->layout == SCHEMA_ROW)
        step = arena_format(arena, "%zu:%s", position, step);

    if (field->shape == SHAPE_LIST)
        return arena_format(arena, "%s.%s[]", parent, step);
    if (field->shape == SHAPE_ARRAY)
        return arena_format(arena, "%s.%s[%zu]", parent, step, field->extent);
    return arena_format(arena, "%s.%s", parent, step);
}

static void list_enum(struct buffer *out, const char *path, const char *const *words)
{
    buffer_format(out, "%s enum", path);
    for (size_t i = 0; words[i]; i++)
        buffer_format(out, " %s", words[i]);
    buffer_format(out, "\n");
}

static void list_struct(struct buffer *out, struct arena *arena, const char *path,
                        const struct schema *schema)
{
    buffer_format(out, "%s %s\n", path, schema->layout == SCHEMA_ROW ? "row" : "map");
    for (size_t i = 0; i < schema->field_count; i++) {
        const struct field *field = &schema->fields[i];
        const char *inner = field_path(arena, path, schema, i);
        if (field->type == TYPE_STRUCT)
            list_struct(out, arena, inner, field->schema);
        else if (field->choices)
            list_enum(out, inner, field->choices);
        else
            buffer_format(out, "%s %s\n", inner, type_names[field->type]);
    }
}

const char *key_list_of_schema(struct arena *arena, const char *root, const struct schema *schema)
{
    struct buffer out = {0};
    list_struct(&out, arena, root, schema);
    return (const char *)buffer_finish(&out, arena).data;
}

const char *key_list_of_akin(struct arena *arena)
{
    struct buffer out = {0};
    for (enum message_type type = 0; type < MESSAGE_TYPE_COUNT; type++) {
        const char *name = message_type_names[type];
        struct message_schemas bodies = message_schemas_for(type);
        list_struct(&out, arena, arena_format(arena, "%s.request", name), bodies.request);
        list_struct(&out, arena, arena_format(arena, "%s.reply", name), bodies.reply);
    }
    for (size_t i = 0; i < COUNT_OF(roots); i++)
        list_struct(&out, arena, roots[i].name, roots[i].schema);
    return (const char *)buffer_finish(&out, arena).data;
}
