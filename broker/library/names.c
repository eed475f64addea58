#include "broker/library/names.h"

#include "broker/library/audit.h"
#include "broker/library/entries.h"
#include "broker/library/former_names.h"
#include "broker/library/handlers.h"

#include <string.h>

// In bytes. Each # in a name may cost a read of the store, so this bounds the work of one lookup.
enum { LONGEST_NAME = 4096 };

// Revisions are numbered from 1, so this number is free to stand for the newest.
enum { LATEST_REVISION = 0 };

// Tells whether the revision has the product. One that lies in a file of its own counts too, though
// it is searched under that file's name.
static bool has_product(const struct revision *revision, const char *product)
{
    EACH_IN (part, revision->extracted.parts, revision->extracted.part_count)
        if (text_equal(part->product, product) &&
            (part->file || revision_lists_part(revision, part)))
            return true;
    return false;
}

// Gives the revision with this number, or NULL.
static const struct revision *find_revision(const struct file_entry *entry, uint64_t number)
{
    for (size_t i = 0; i < entry->revision_count; i++)
        if (number == LATEST_REVISION || entry->revisions[i].number == number)
            return &entry->revisions[i];
    return NULL;
}

// Tells whether the revision has the product, and replaces a former name by the present one.
static bool find_product(const struct revision *revision, const char **product)
{
    if (has_product(revision, *product))
        return true;
    const struct part_entry *heir = former_names_find(revision, *product);
    if (!heir || !has_product(revision, heir->product))
        return false;
    *product = heir->product;
    return true;
}

// Reads the name as FILE, and then as FILE#PRODUCT at each # from the last to the first.
// It gives STATUS_NOT_FOUND without a message.
static enum status resolve_in_revision(struct store_session *session, struct arena *arena,
                                       struct folders folders, const char *name, uint64_t number,
                                       struct lookup *lookup, struct error *error)
{
    for (size_t length = strlen(name); length > 0; length--) {
        const char *product = NULL;
        if (name[length] == '#')
            product = name + length + 1;
        else if (name[length] != '\0')
            continue;

        const char *file = arena_slice(arena, name, length);
        if (!folders_hold(folders, file))
            continue;

        struct file_entry entry;
        TRY(entry_read(session, arena, file, &entry, error));
        const struct revision *revision = find_revision(&entry, number);
        if (revision && (!product || find_product(revision, &product))) {
            *lookup = (struct lookup){
                .file = entry.name,
                .product = product,
                .is_numbered = number != LATEST_REVISION,
                .revision = *revision,
                .metadata = entry.metadata,
            };
            return STATUS_OK;
        }
    }
    return STATUS_NOT_FOUND;
}

// Reads the name as NAME@NUMBER. It gives STATUS_NOT_FOUND without a message.
static enum status resolve_with_number(struct store_session *session, struct arena *arena,
                                       struct folders folders, const char *name,
                                       struct lookup *lookup, struct error *error)
{
    const char *at = strrchr(name, '@');
    uint64_t number;
    if (!at || !text_to_whole(at + 1, &number) || number == 0)
        return STATUS_NOT_FOUND;
    const char *without_number = arena_slice(arena, name, (size_t)(at - name));
    return resolve_in_revision(session, arena, folders, without_number, number, lookup, error);
}

enum status names_resolve(struct store_session *session, struct arena *arena,
                          struct folders folders, const char *name, struct lookup *lookup,
                          struct error *error)
{
    if (!name || strlen(name) > LONGEST_NAME)
        return FAIL(error, STATUS_USAGE, "a name of at most %d bytes is needed", LONGEST_NAME);

    enum status status =
        resolve_in_revision(session, arena, folders, name, LATEST_REVISION, lookup, error);
    if (status == STATUS_NOT_FOUND)
        status = resolve_with_number(session, arena, folders, name, lookup, error);
    if (status == STATUS_NOT_FOUND) {
        error_set(error, status,
                  "no such file, and no such name in the library; `akin list` shows the names");
        error_blame(error, name);
    }
    return status;
}

enum status names_look_up(struct store_session *session, struct request *request,
                          struct arena *arena, const struct name_request *asked,
                          struct lookup *lookup, struct error *error)
{
    audit_if_outside(session, request, asked->name);
    TRY(names_resolve(session, arena, request->caller.folders, asked->name, lookup, error));
    if (!asked->whole_file && !lookup->product)
        find_product(&lookup->revision, &lookup->product);
    return STATUS_OK;
}

enum status names_check_free(struct store_session *session, struct arena *arena,
                             const struct file_entry *entry, struct error *error)
{
    struct logged_part *parts;
    size_t count = entry_parts(arena, entry, &parts);
    for (size_t i = 0; i < count; i++) {
        if (!strchr(parts[i].name, '#'))
            continue;

        struct lookup holder;
        enum status status =
            names_resolve(session, arena, (struct folders){0}, parts[i].name, &holder, error);
        if (status == STATUS_NOT_FOUND)
            continue;
        TRY(status);
        if (strcmp(holder.file, entry->name) != 0)
            return FAIL(error, STATUS_USAGE, "the name %s is taken by the file %s; rename one",
                        parts[i].name, holder.file);
    }
    return STATUS_OK;
}

enum status handle_lookup(struct store_session *session, struct request *request,
                          struct error *error)
{
    return names_look_up(session, request, &request->arena, request->body, request->reply, error);
}
