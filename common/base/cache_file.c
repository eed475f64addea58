// A file is named by its key, and ends in a checksum of its content. A small one is checked each
// time that it is opened. For a large one, a note beside it has the inode, size and time that it
// had when it was written or checked, and it is trusted for as long as it still has those.
//
// Files are not synced, so a crash of the machine can damage one and leave its time as it was. A
// note therefore counts only until the machine that made it starts again.
#include "common/base/cache_file.h"

#include "common/base/file.h"
#include "common/base/sets.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// In bytes. To check this much takes about as long as to open the second file.
enum { LARGEST_ALWAYS_CHECKED = 256 << 10 };

// In a folder. There are a few for each question, and users have only so many open at a time.
enum { MOST_FILES = 128 };

enum { NEW_FILE_MODE = 0666 };

static const double seconds_per_nanosecond = 1e-9;

static const char *path_of(struct arena *arena, const char *folder, struct digest key)
{
    return arena_format(arena, "%s/%s", folder, digest_text(key).hex);
}

static uint64_t checksum_of(struct digest key, struct bytes content)
{
    return quick_hash(content.data, content.size, quick_hash(&key, sizeof key, 0));
}

static uint64_t stamp_of(const struct stat *status)
{
    const uint64_t facts[] = {status->st_ino, (uint64_t)status->st_size,
                              (uint64_t)status->st_mtim.tv_sec, (uint64_t)status->st_mtim.tv_nsec};
    return quick_hash(facts, sizeof facts, 0);
}

// The time of the last access decides which files stay. Not every file system sets it by itself.
static void record_use(const char *path)
{
    const struct timespec times[] = {{.tv_nsec = UTIME_NOW}, {.tv_nsec = UTIME_OMIT}};
    utimensat(AT_FDCWD, path, times, 0);
}

// Gives NULL where the file is always checked.
static const char *note_path_of(struct arena *arena, const char *path, struct bytes content)
{
    if (content.size <= LARGEST_ALWAYS_CHECKED)
        return NULL;
    int descriptor = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    char boot[sizeof "01234567"] = {0};
    bool is_read = read(descriptor, boot, sizeof boot - 1) > 0;
    close(descriptor);
    return is_read ? arena_format(arena, "%s.%s", path, boot) : NULL;
}

static struct bytes bytes_of_stamp(const uint64_t *stamp)
{
    return (struct bytes){.data = (const uint8_t *)stamp, .size = sizeof *stamp};
}

static void write_note(const char *note_path, uint64_t stamp)
{
    struct error ignored;
    if (note_path)
        file_write(note_path, bytes_of_stamp(&stamp), &ignored);
}

static bool is_sound(struct arena *arena, const char *path, struct digest key, uint64_t stamp,
                     struct bytes content)
{
    const char *note_path = note_path_of(arena, path, content);
    struct bytes note;
    struct error ignored;
    if (note_path && file_read(arena, note_path, &note, &ignored) == STATUS_OK &&
        bytes_equal(note, bytes_of_stamp(&stamp))) {
        record_use(note_path);
        return true;
    }

    uint64_t checksum = checksum_of(key, content);
    if (memcmp(&checksum, content.data + content.size, sizeof checksum) != 0)
        return false;
    write_note(note_path, stamp);
    return true;
}

static bool map_content(int descriptor, struct stat *status, struct cache_file *file)
{
    if (fstat(descriptor, status) != 0 || (size_t)status->st_size < sizeof(uint64_t))
        return false;
    size_t size = (size_t)status->st_size;
    void *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (mapping == MAP_FAILED)
        return false;
    *file = (struct cache_file){.content = {.data = mapping, .size = size - sizeof(uint64_t)},
                                .mapping = mapping,
                                .mapped_size = size};
    return true;
}

bool cache_file_open(const char *folder, struct digest key, struct cache_file *file)
{
    *file = (struct cache_file){0};
    struct arena arena = {0};
    const char *path = path_of(&arena, folder, key);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);

    struct stat status;
    bool is_found = descriptor >= 0 && map_content(descriptor, &status, file) &&
                    is_sound(&arena, path, key, stamp_of(&status), file->content);
    if (is_found)
        record_use(path);
    else
        cache_file_close(file);

    if (descriptor >= 0)
        close(descriptor);
    arena_clear(&arena);
    return is_found;
}

void cache_file_close(struct cache_file *file)
{
    if (file->mapping)
        munmap(file->mapping, file->mapped_size);
    *file = (struct cache_file){0};
}

// This also clears the drafts that a crash has left.
static void delete_least_used(struct arena *arena, const char *folder)
{
    const char **names;
    size_t count;
    struct error ignored;
    if (folder_list(arena, folder, &names, &count, &ignored) != STATUS_OK || count <= MOST_FILES)
        return;

    struct keyed *by_use = ARENA_ARRAY(arena, struct keyed, count);
    for (uint32_t i = 0; i < count; i++) {
        names[i] = arena_format(arena, "%s/%s", folder, names[i]);
        by_use[i].id = i;
        struct stat status;
        if (stat(names[i], &status) == 0)
            by_use[i].key = (double)status.st_atim.tv_sec +
                            (double)status.st_atim.tv_nsec * seconds_per_nanosecond;
    }
    keyed_sort(by_use, count);
    EACH_IN (unused, by_use, count - MOST_FILES)
        unlink(names[unused->id]);
}

static bool write_draft(const char *draft, struct digest key, struct bytes content,
                        struct stat *status)
{
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE);
    if (descriptor < 0)
        return false;
    uint64_t checksum = checksum_of(key, content);
    struct bytes ending = {.data = (const uint8_t *)&checksum, .size = sizeof checksum};
    bool is_written = file_write_all(descriptor, content) && file_write_all(descriptor, ending);
    return close(descriptor) == 0 && is_written && stat(draft, status) == 0;
}

void cache_file_put(const char *folder, struct digest key, struct bytes content)
{
    struct error ignored;
    if (folder_make(folder, &ignored) != STATUS_OK)
        return;

    struct arena arena = {0};
    const char *draft = arena_format(&arena, "%s.tmp", path_of(&arena, folder, digest_random()));
    const char *path = path_of(&arena, folder, key);
    struct stat status;
    if (write_draft(draft, key, content, &status) && rename(draft, path) == 0)
        write_note(note_path_of(&arena, path, content), stamp_of(&status));
    else
        unlink(draft);
    delete_least_used(&arena, folder);
    arena_clear(&arena);
}
