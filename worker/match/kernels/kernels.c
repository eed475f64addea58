// Chooses the kernels that suit the processor.
#include "worker/match/kernels/kernels.h"

#include "worker/match/kernels/kernel_sets.h"

static bool is_wanted(const struct kernels *kernels, const char *name)
{
    return !name || text_equal(name, kernels->name);
}

const struct kernels *kernels_find(const char *name)
{
#ifdef __x86_64__
    if (is_wanted(&avx512_kernels, name) && __builtin_cpu_supports("avx512bw"))
        return &avx512_kernels;
    if (is_wanted(&avx2_kernels, name) && __builtin_cpu_supports("avx2"))
        return &avx2_kernels;
#endif
    if (is_wanted(&portable_kernels, name))
        return &portable_kernels;
    return NULL;
}

void *kernel_array_new(struct arena *arena, size_t count, size_t size)
{
    char *start = arena_alloc(arena, count * size + CACHE_LINE, 1);
    size_t past_line = (uintptr_t)start % CACHE_LINE;
    return start + (CACHE_LINE - past_line) % CACHE_LINE;
}
