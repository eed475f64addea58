#include "common/formats/table/file_path.h"

#include "common/unicode/fold.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

// A table often lists the native files from which the library's were exported.
static const char *const model_suffixes[] = {
    "step",   "stp",    "stpz",    "p21",        "iges", "igs", "brep", "brp", "fcstd",
    "sldprt", "sldasm", "ipt",     "iam",        "prt",  "asm", "par",  "psm", "x_t",
    "x_b",    "sat",    "catpart", "catproduct", "jt",   "f3d", "f3z",  "3dm", "m3d",
    "a3d",    "stl",    "3mf",     "obj",        "ply",  "glb", "gltf"};

struct file_path file_path_of(struct arena *arena, const char *written)
{
    char *path = text_folded(arena, written);
    bool has_drive = isalpha((unsigned char)path[0]) && path[1] == ':';
    bool is_absolute = has_drive || strspn(path, "/\\") > 0;

    // The steps are moved up over the separators and the "." and ".." that go.
    char *end = path;
    for (const char *step = path; *step; step += strspn(step, "/\\")) {
        size_t length = strcspn(step, "/\\");
        if (strspn(step, ".") < length) {
            if (end > path)
                *end++ = '/';
            memmove(end, step, length);
            end += length;
        }
        step += length;
    }
    *end = '\0';
    return (struct file_path){.path = path, .is_absolute = is_absolute};
}

static bool is_word(const char *text, size_t length, const char *word)
{
    return strlen(word) == length && strncasecmp(text, word, length) == 0;
}

// The dot with which a model's suffix starts, or NULL. A version or .gz may follow the suffix.
static const char *find_model_suffix(const char *text)
{
    size_t end = strlen(text);
    for (const char *dot; (dot = memrchr(text, '.', end)); end = (size_t)(dot - text)) {
        const char *suffix = dot + 1;
        size_t length = end - (size_t)(suffix - text);
        EACH_IN (known, model_suffixes, COUNT_OF(model_suffixes))
            if (is_word(suffix, length, *known))
                return dot;

        bool is_version = length > 0 && strspn(suffix, "0123456789") == length;
        if (!is_version && !is_word(suffix, length, "gz"))
            return NULL;
    }
    return NULL;
}

bool names_a_model(const char *text)
{
    return find_model_suffix(text) != NULL;
}

const char *without_model_suffix(struct arena *arena, const char *path)
{
    const char *dot = find_model_suffix(path);
    return dot ? arena_slice(arena, path, (size_t)(dot - path)) : NULL;
}
