#include "common/blobs/disk.h"

#include <sys/statvfs.h>

// The reserve unless it is set: so many bytes, but no more than one in so many of the disk's. The
// setting's help says so too.
enum { DEFAULT_RESERVE = 1 << 30, BYTES_PER_RESERVED_BYTE = 20 };

bool disk_measure(const char *folder, uint64_t min_free_space, struct disk_space *space)
{
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0)
        return false;

    *space = (struct disk_space){
        .total = (uint64_t)disk.f_blocks * disk.f_frsize,
        .free = (uint64_t)disk.f_bavail * disk.f_frsize,
        .reserve = min_free_space,
    };
    if (min_free_space == 0) {
        uint64_t share = space->total / BYTES_PER_RESERVED_BYTE;
        space->reserve = share < DEFAULT_RESERVE ? share : DEFAULT_RESERVE;
    }
    return true;
}

enum status disk_check_room(const char *folder, uint64_t min_free_space, uint64_t bytes,
                            struct error *error)
{
    struct disk_space space;
    if (!disk_measure(folder, min_free_space, &space))
        return STATUS_OK;
    if (space.free > space.reserve && bytes <= space.free - space.reserve)
        return STATUS_OK;
    return FAIL(error, STATUS_IO,
                "No space is left for new files on the server's disk (min-free-space); parts that "
                "are in the library can still be searched with");
}
