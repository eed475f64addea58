#include "common/formats/cad/file_head.h"

#include "common/base/file.h"

#include <string.h>
#include <strings.h>

bool head_starts_with(const struct file_head *head, const char *start)
{
    return text_starts_with((const char *)head->raw.data, start);
}

bool head_contains(const struct file_head *head, size_t within, const char *marker)
{
    size_t size = head->raw.size < within ? head->raw.size : within;
    return memmem(head->raw.data, size, marker, strlen(marker)) != NULL;
}

// Whether what follows a suffix is nothing, or a version.
static bool is_end_or_version(const char *rest)
{
    if (rest[0] == '.')
        rest += 1 + strspn(rest + 1, "0123456789");
    return rest[0] == '\0';
}

bool path_has_suffix(const char *path, const char *suffix)
{
    size_t length = strlen(suffix);
    for (const char *dot = strchr(path_base(path), '.'); dot; dot = strchr(dot + 1, '.'))
        if (strncasecmp(dot + 1, suffix, length) == 0 && is_end_or_version(dot + 1 + length))
            return true;
    return false;
}

bool path_has_mesh_suffix(const char *path)
{
    static const char *const suffixes[] = {"stl", "obj", "ply", "gltf", "glb", "3mf"};
    EACH_IN (suffix, suffixes, COUNT_OF(suffixes))
        if (path_has_suffix(path, *suffix))
            return true;
    return false;
}

bool path_has_readable_suffix(const char *path)
{
    static const char *const suffixes[] = {"step", "stp", "stpz", "p21",
                                           "iges", "igs", "brep", "fcstd"};
    EACH_IN (suffix, suffixes, COUNT_OF(suffixes))
        if (path_has_suffix(path, *suffix))
            return true;
    return path_has_mesh_suffix(path) && !path_has_suffix(path, "obj");
}
