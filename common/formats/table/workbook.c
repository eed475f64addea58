// Reads an xlsx workbook (ECMA-376, part 1). Its files lead to each other by *relationships*:
//
//     _rels/.rels                  names the workbook, mostly xl/workbook.xml
//     xl/workbook.xml              lists the sheets, each with the id of a relationship
//     xl/_rels/workbook.xml.rels   gives the file of each sheet, of the strings and of the styles
#include "common/formats/table/workbook.h"

#include "common/base/file.h"
#include "common/base/text_map.h"
#include "common/unicode/fold.h"

#include <stdlib.h>
#include <string.h>

// Bytes of a number format's code. Excel allows 255 characters.
enum { LONGEST_FORMAT = 1024 };

void rich_text_visit(struct rich_text *rich, const struct xml_event *event)
{
    if (text_equal(event->name, "rPh"))
        rich->in_phonetics = event->kind != XML_CLOSE;
    else if (xml_is(event, XML_TEXT, "t") && !rich->in_phonetics)
        buffer_append(&rich->text, event->text, strlen(event->text));
}

// The character of an escape such as _x000D_ at the start of the text, or -1. Writers escape only
// control characters and the underscore.
static int escaped_character(const char *text)
{
    static const char start[] = "_x00";
    if (!text_starts_with(text, start))
        return -1;
    const char *digits = text + strlen(start);
    if (strspn(digits, "0123456789abcdefABCDEF") != 2 || digits[2] != '_')
        return -1;
    long character = strtol(digits, NULL, 16);
    return character > 0 && character < 0x80 ? (int)character : -1;
}

const char *rich_text_finish(struct rich_text *rich, struct arena *arena)
{
    char *text = text_trimmed(arena, buffer_text(&rich->text), rich->text.size);
    buffer_clear(&rich->text);

    char *end = text;
    for (const char *at = text; *at;) {
        int escaped = escaped_character(at);
        char character = (char)(escaped < 0 ? *at : escaped);
        at += escaped < 0 ? 1 : strlen("_x000D_");
        // A line break is \n alone, as from a CSV file.
        if (character != '\r')
            *end++ = character;
    }
    *end = '\0';
    return text;
}

// The files that one file of the package refers to.
struct relationships {
    struct arena *arena;
    const char *folder;      // of that file, with its slash
    struct text_map by_id;   // of paths in the package
    struct text_map by_type; // by the last step of the type, such as "styles"
};

static enum status visit_relationship(void *context, const struct xml_event *event,
                                      struct error *error)
{
    (void)error;
    struct relationships *found = context;
    if (!xml_is(event, XML_OPEN, "Relationship"))
        return STATUS_OK;

    struct arena *arena = found->arena;
    const char *target = xml_attribute(event, "Target");
    char *path = target[0] == '/' ? arena_text(arena, target + 1)
                                  : arena_format(arena, "%s%s", found->folder, target);
    text_map_set(arena, &found->by_id, arena_text(arena, xml_attribute(event, "Id")), path);
    const char *type = arena_text(arena, path_base(xml_attribute(event, "Type")));
    text_map_set(arena, &found->by_type, type, path);
    return STATUS_OK;
}

// Those of the package itself are read with the member "".
static enum status read_relationships(struct workbook *workbook, const char *member,
                                      struct relationships *found, struct error *error)
{
    struct arena *arena = workbook->arena;
    const char *name = path_base(member);
    *found = (struct relationships){.arena = arena,
                                    .folder = arena_slice(arena, member, (size_t)(name - member))};
    const char *path = arena_format(arena, "%s_rels/%s.rels", found->folder, name);
    return package_visit(&workbook->package, path, visit_relationship, found, error);
}

struct string_reading {
    struct workbook *workbook;
    struct rich_text string;
};

static enum status visit_string(void *context, const struct xml_event *event, struct error *error)
{
    (void)error;
    struct string_reading *reading = context;
    struct workbook *workbook = reading->workbook;
    rich_text_visit(&reading->string, event);
    if (xml_is(event, XML_CLOSE, "si"))
        *ARENA_PUSH(workbook->arena, workbook->strings, workbook->string_count) =
            rich_text_finish(&reading->string, workbook->arena);
    return STATUS_OK;
}

static enum status read_strings(struct workbook *workbook, const char *member, struct error *error)
{
    struct string_reading reading = {.workbook = workbook};
    enum status status = package_visit(&workbook->package, member, visit_string, &reading, error);
    buffer_clear(&reading.string.text);
    return status;
}

struct style_reading {
    struct workbook *workbook;
    struct text_map formats; // the workbook's own, by their id
    bool in_cell_styles;     // other lists have elements of the same name
};

static enum status visit_style(void *context, const struct xml_event *event, struct error *error)
{
    struct style_reading *reading = context;
    struct workbook *workbook = reading->workbook;
    struct arena *arena = workbook->arena;

    if (text_equal(event->name, "cellXfs")) {
        reading->in_cell_styles = event->kind != XML_CLOSE;
    } else if (xml_is(event, XML_OPEN, "numFmt")) {
        const char *code = xml_attribute(event, "formatCode");
        if (strlen(code) > LONGEST_FORMAT)
            return FAIL(error, STATUS_INVALID, "a number format is over %d bytes", LONGEST_FORMAT);
        struct cell_format *format = ARENA_NEW(arena, struct cell_format);
        *format = cell_format_parse(arena, code);
        text_map_set(arena, &reading->formats, arena_text(arena, xml_attribute(event, "numFmtId")),
                     format);
    } else if (xml_is(event, XML_OPEN, "xf") && reading->in_cell_styles) {
        const char *id = xml_attribute(event, "numFmtId");
        const struct cell_format *own = text_map_get(&reading->formats, id);
        struct cell_format *style = ARENA_PUSH(arena, workbook->styles, workbook->style_count);
        uint64_t number;
        if (own)
            *style = *own;
        else if (text_to_whole(id, &number))
            *style = cell_format_built_in(number);
    }
    return STATUS_OK;
}

struct listed_sheet {
    const char *name;
    const char *relationship;
};

struct sheet_list {
    struct workbook *workbook;
    struct listed_sheet *items; // the visible ones
    size_t count;
};

static enum status visit_workbook(void *context, const struct xml_event *event, struct error *error)
{
    (void)error;
    struct sheet_list *list = context;
    struct arena *arena = list->workbook->arena;

    if (xml_is(event, XML_OPEN, "workbookPr")) {
        const char *value = xml_attribute(event, "date1904");
        if (text_equal(value, "1") || text_equal(value, "true"))
            list->workbook->counts_from_1904 = true;
    } else if (xml_is(event, XML_OPEN, "sheet")) {
        if (strcasestr(xml_attribute(event, "state"), "hidden"))
            return STATUS_OK;
        struct listed_sheet *sheet = ARENA_PUSH(arena, list->items, list->count);
        sheet->name = arena_text(arena, xml_attribute(event, "name"));
        sheet->relationship = arena_text(arena, xml_attribute(event, "id"));
    }
    return STATUS_OK;
}

// Finds the workbook's main file, and tells other archives for what they are.
static enum status find_main_member(struct workbook *workbook, const char **member,
                                    struct error *error)
{
    if (package_has(&workbook->package, "content.xml"))
        return FAIL(error, STATUS_UNSUPPORTED,
                    "it is an OpenDocument file; save it as xlsx or CSV");
    if (!package_has(&workbook->package, "_rels/.rels"))
        return FAIL(error, STATUS_UNSUPPORTED, "it is a ZIP archive, and no workbook; unpack it");

    struct relationships found;
    TRY(read_relationships(workbook, "", &found, error));
    *member = text_map_get(&found.by_type, "officeDocument");
    if (!*member || !text_ends_with(*member, ".xml"))
        return FAIL(error, STATUS_UNSUPPORTED, "it is no xlsx workbook; save it as xlsx or CSV");
    return STATUS_OK;
}

static enum status read_sheets(struct workbook *workbook, struct grid **sheets, size_t *sheet_count,
                               struct error *error)
{
    const char *main_member;
    TRY(find_main_member(workbook, &main_member, error));
    struct sheet_list list = {.workbook = workbook};
    TRY(package_visit(&workbook->package, main_member, visit_workbook, &list, error));
    if (list.count == 0)
        return FAIL(error, STATUS_UNSUPPORTED, "it is no workbook, or has no visible sheet");

    struct relationships related;
    TRY(read_relationships(workbook, main_member, &related, error));
    const char *strings = text_map_get(&related.by_type, "sharedStrings");
    if (strings)
        TRY(read_strings(workbook, strings, error));
    const char *styles = text_map_get(&related.by_type, "styles");
    struct style_reading style_reading = {.workbook = workbook};
    if (styles)
        TRY(package_visit(&workbook->package, styles, visit_style, &style_reading, error));

    *sheets = ARENA_ARRAY(workbook->arena, struct grid, list.count);
    *sheet_count = list.count;
    for (size_t i = 0; i < list.count; i++) {
        const char *member = text_map_get(&related.by_id, list.items[i].relationship);
        if (!member)
            return FAIL(error, STATUS_INVALID, "its sheet '%s' is missing", list.items[i].name);
        (*sheets)[i].name = list.items[i].name;
        TRY(worksheet_read(workbook, member, &(*sheets)[i], error));
    }
    return STATUS_OK;
}

enum status workbook_read(struct arena *arena, struct bytes content, const struct limits *limits,
                          struct grid **sheets, size_t *sheet_count, struct error *error)
{
    struct workbook workbook = {.arena = arena};
    TRY(package_open(content, limits, &workbook.package, error));
    enum status status = read_sheets(&workbook, sheets, sheet_count, error);
    package_close(&workbook.package);
    return status;
}
