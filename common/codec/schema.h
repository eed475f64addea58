// Describes a struct once, as a table of fields, for both MessagePack (pack.h) and JSON (json.h).
//
//     SCHEMA(tolerance, SCHEMA_ROW,
//            FIELD(tolerance, kind, .choices = tolerance_kind_names),
//            FIELD(tolerance, value));
//
// defines `tolerance_schema`. A field's key is the name of its member, and its type is found from
// the member's: bool, uint8_t, uint32_t, int32_t, uint64_t, float, double, a string, struct bytes,
// struct digest, an enum (give `.choices`) or another struct (give `.schema`). A field that is
// absent reads as zero and an unknown one is skipped, which is how formats grow.
//
// An unknown value of an enum is refused. So an enum that gains values after its release is packed
// twice. Its old field gets a `.stand_in`, and holds the nearest value that the release knows. A
// new field for the same member, made by FIELD_EXACT, comes after it and holds the value itself
// where that is a new one. An old reader skips that field, and a new one reads it over the first.
#pragma once

#include "common/base/hash.h"
#include "common/base/sets.h"
#include "common/base/text.h"

// The type of each of a field's items.
enum field_type {
    TYPE_BOOL,
    TYPE_U8,
    TYPE_U32, // an enum, where the field has choices
    TYPE_I32,
    TYPE_U64,
    TYPE_FLOAT,
    TYPE_DOUBLE,
    TYPE_TEXT,
    TYPE_BYTES,
    TYPE_DIGEST,
    TYPE_PAIR, // only in lists, which are written as maps
    TYPE_STRUCT,
};

// How a field holds its items. There is a FIELD macro for each, below.
enum field_shape { SHAPE_ONE, SHAPE_ARRAY, SHAPE_LIST, SHAPE_POINTER };

// These change only the JSON, not what is packed.
enum field_flag {
    FIELD_OPTIONAL = 1, // left out when zero or empty
    FIELD_NULLABLE = 2, // null when zero or empty
    FIELD_INTERNAL = 4, // always left out
    FIELD_INLINE = 8,   // a struct whose fields stand among its parent's
};

struct field {
    const char *member; // its name in C
    const char *key;    // where the member's name won't do
    enum field_type type;
    enum field_shape shape;
    size_t offset;                  // of the member in its struct
    size_t size;                    // of one item
    size_t extent;                  // an array's length, or the offset of a list's count
    unsigned flags;                 // of enum field_flag
    const char *const *choices;     // an enum's names, ending with NULL
    const struct schema *schema;    // of an item that is a struct
    uint32_t (*stand_in)(uint32_t); // gives the released value of the enum that is nearest to one
    bool is_exact;                  // it holds only the values that differ from their stand-ins
    char end;                       // lets the macros take no options
};

enum schema_layout {
    SCHEMA_MAP, // packed with its keys, and enums by name
    SCHEMA_ROW, // packed as an array, and enums by number: small, but both may only be appended to
};

struct schema {
    const char *name;
    enum schema_layout layout;
    size_t size; // of the struct
    const struct field *fields;
    size_t field_count;
};

#define SCHEMA(tag, layout, ...)                                                                   \
    static const struct field tag##_fields[] = {__VA_ARGS__};                                      \
    const struct schema tag##_schema = {#tag, layout, sizeof(struct tag), tag##_fields,            \
                                        COUNT_OF(tag##_fields)}

// FIELD(tag, member, options...): one value.
#define FIELD(...) FIELD_ONE_(__VA_ARGS__, .end = 0)
// FIELD_ARRAY(tag, member, options...): an array of fixed length.
#define FIELD_ARRAY(...) FIELD_ARRAY_(__VA_ARGS__, .end = 0)
// FIELD_LIST(tag, member, count, options...): a pointer with a size_t count.
#define FIELD_LIST(...) FIELD_LIST_(__VA_ARGS__, .end = 0)
// FIELD_IDS(tag, member): a struct ids.
#define FIELD_IDS(tag, name)                                                                       \
    FIELD_LIST(tag, name.items, name.count, .key = #name) // NOLINT(bugprone-macro-parentheses)
// FIELD_EXACT(tag, member, options...): the second field of an enum that has gained values. It
// takes a `.key` of its own, and the `.choices` and `.stand_in` of the first.
#define FIELD_EXACT(...) FIELD(__VA_ARGS__, .is_exact = true, .flags = FIELD_INTERNAL)
// FIELD_POINTER(tag, member, options...): one value, or NULL.
#define FIELD_POINTER(...) FIELD_POINTER_(__VA_ARGS__, .end = 0)

// The macros whose names end in an underscore are only the workings of those above.
// clang-format off
#define MEMBER_(tag, name) (((struct tag *)0)->name)
#define TYPE_OF_(item) _Generic((item),                                                            \
    bool: TYPE_BOOL, uint8_t: TYPE_U8, uint32_t: TYPE_U32, int32_t: TYPE_I32, uint64_t: TYPE_U64,  \
    float: TYPE_FLOAT, double: TYPE_DOUBLE, const char *: TYPE_TEXT, char *: TYPE_TEXT,            \
    struct bytes: TYPE_BYTES, struct digest: TYPE_DIGEST, struct pair: TYPE_PAIR,                  \
    default: TYPE_STRUCT)
#define FIELD_(tag, name, item, ...)                                                               \
    {.member = #name, .type = TYPE_OF_(item), .offset = offsetof(struct tag, name),                \
     .size = sizeof(item), __VA_ARGS__}
#define FIELD_ONE_(tag, name, ...) FIELD_(tag, name, MEMBER_(tag, name), __VA_ARGS__)
#define FIELD_ARRAY_(tag, name, ...)                                                               \
    FIELD_(tag, name, *MEMBER_(tag, name), .shape = SHAPE_ARRAY,                                   \
           .extent = COUNT_OF(MEMBER_(tag, name)), __VA_ARGS__)
#define FIELD_LIST_(tag, name, count, ...)                                                         \
    FIELD_(tag, name, *MEMBER_(tag, name), .shape = SHAPE_LIST,                                    \
           .extent = _Generic(MEMBER_(tag, count), size_t: offsetof(struct tag, count)),           \
           __VA_ARGS__)
#define FIELD_POINTER_(tag, name, ...)                                                             \
    FIELD_(tag, name, *MEMBER_(tag, name), .shape = SHAPE_POINTER, __VA_ARGS__)
// clang-format on

// The rest is for code that walks a schema, as the codecs do.

// A field's items lie `field->size` bytes apart.
struct items {
    const char *first;
    size_t count;
};

// Returns the field's name in MessagePack and JSON.
const char *field_key(const struct field *field);

// Finds the items of a field in a struct, whatever the field's shape.
struct items field_items(const struct field *field, const void *object);

// Whether the field is what an absent one reads as: zero, NULL or without items. The string "" is
// not empty, and nor is a pointer to zero.
bool field_is_empty(const struct field *field, const void *object);
