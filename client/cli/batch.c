#include "client/cli/batch.h"

#include "client/cli/interface.h"
#include "client/cli/problems.h"
#include "common/codec/json.h"
#include "common/unicode/lines.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct batch {
    struct akin *akin;
    const json_t *interface;
    const char *path;
    const char *kind;
    const char *const *shared_options;
    size_t line_number; // of the line that is being answered
};

struct options {
    const char **items;
    size_t count;
};

// libakin checks the options that it is given. False and null leave one out, and are checked here.
static enum status add_option(struct arena *arena, const struct batch *batch, const char *key,
                              const json_t *value, struct options *options, struct error *error)
{
    if (json_is_false(value) || json_is_null(value)) {
        if (!interface_find_option(batch->interface, key))
            return FAIL(error, STATUS_INVALID, "there is no key '%s'", key);
        return STATUS_OK;
    }

    const char *text = json_as_word(arena, value);
    if (!text)
        return FAIL(error, STATUS_INVALID, "'%s' takes text, a number or a list of them", key);
    *ARENA_PUSH(arena, options->items, options->count) = arena_format(arena, "%s=%s", key, text);
    return STATUS_OK;
}

// The options of one query, which end with NULL. Its own come last, and so override the shared.
static enum status read_options(struct arena *arena, const struct batch *batch, json_t *query,
                                struct options *options, struct error *error)
{
    for (size_t i = 0; batch->shared_options[i]; i++)
        *ARENA_PUSH(arena, options->items, options->count) = batch->shared_options[i];

    const char *key;
    json_t *value;
    json_object_foreach (query, key, value)
        if (!text_equal(key, "part"))
            TRY(add_option(arena, batch, key, value, options, error));
    *ARENA_PUSH(arena, options->items, options->count) = NULL;
    return STATUS_OK;
}

static enum status read_query(struct arena *arena, const struct batch *batch, const char *line,
                              const char **part, struct options *options, struct error *error)
{
    if (!text_is_utf8(line))
        return FAIL(error, STATUS_INVALID, "it is not Unicode; save the file as UTF-8");
    json_error_t fault;
    json_t *query = json_loads(line, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &fault);
    if (!query)
        return FAIL(error, STATUS_INVALID, "it is not one query in JSON: %s", fault.text);

    enum status status;
    const char *name = json_string_value(json_object_get(query, "part"));
    if (name) {
        *part = arena_text(arena, name);
        status = read_options(arena, batch, query, options, error);
    } else {
        status = FAIL(error, STATUS_INVALID, "it is not {\"part\": ..., \"faces\": [...]}");
    }
    json_decref(query);
    return status;
}

static enum akin_status answer_query(struct arena *arena, const struct batch *batch,
                                     const char *line)
{
    const char *part;
    struct options options = {0};
    struct error error;
    if (read_query(arena, batch, line, &part, &options, &error) != STATUS_OK) {
        error_wrap(&error, "%s: line %zu", batch->path, batch->line_number);
        return print_failure("invalid", error.message, true);
    }

    const char *arguments[] = {batch->kind, part, NULL};
    struct akin_result *result = akin_run(batch->akin, "search", arguments, options.items);
    puts(akin_result_json(result));
    enum akin_status status = akin_result_status(result);
    akin_result_free(result);
    return status;
}

// Answers each line of a piece of the file, but for the blank ones. Gives whether all succeeded.
static bool answer_piece(struct batch *batch, struct bytes piece)
{
    struct arena arena = {0};
    const char **lines;
    size_t line_count = typed_lines(&arena, piece, &lines);
    bool all_done = true;
    EACH_IN (line, lines, line_count) {
        batch->line_number++;
        bool is_blank = (*line)[strspn(*line, " \t")] == '\0';
        if (!is_blank && answer_query(&arena, batch, *line) != AKIN_DONE)
            all_done = false;
    }
    arena_clear(&arena);

    // A program at the other end of a pipe may wait for this answer before it sends more.
    fflush(stdout);
    return all_done;
}

// Reads up to the end of the next line, or gives false at the end of the file. Text in UTF-16,
// which shows by its NULs or its mark, can't be cut at the byte for a line's end, and is read
// whole.
static bool read_piece(FILE *file, struct buffer *piece)
{
    buffer_clear(piece);
    bool is_utf16 = false;
    for (int next; (next = getc(file)) != EOF;) {
        uint8_t byte = (uint8_t)next;
        buffer_append(piece, &byte, 1);
        if (piece->size <= 2 && (byte == 0 || byte == 0xff))
            is_utf16 = true;
        if (byte == '\n' && !is_utf16)
            break;
    }
    return piece->size > 0;
}

static enum akin_status answer_file(struct batch *batch, FILE *file)
{
    enum akin_status status = AKIN_DONE;
    struct buffer piece = {0};
    while (read_piece(file, &piece))
        if (!answer_piece(batch, buffer_bytes(&piece)))
            status = AKIN_PARTLY_DONE;

    // A folder can be opened, and would pass for an empty file.
    if (ferror(file)) {
        buffer_format(&piece, "%s: it could not be read to its end", batch->path);
        status = print_failure("io", buffer_text(&piece), true);
    }
    buffer_clear(&piece);
    return status;
}

enum akin_status batch_search(struct akin *akin, const char *path, const char *kind,
                              const char *const *options)
{
    FILE *file = text_equal(path, "-") ? stdin : fopen(path, "re");
    if (!file) {
        struct arena arena = {0};
        const char *message = arena_format(&arena, "%s: %s", path, strerror(errno));
        enum akin_status status = print_failure("not_found", message, true);
        arena_clear(&arena);
        return status;
    }

    json_t *interface = interface_load();
    struct batch batch = {.akin = akin,
                          .interface = interface,
                          .path = path,
                          .kind = kind,
                          .shared_options = options};
    enum akin_status status = answer_file(&batch, file);
    json_decref(interface);
    fclose(file);
    return status;
}
