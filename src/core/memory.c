#include "core/memory.h"

#include <math.h>

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "core/error.h"
#include "core/system.h"
#include "core/threads.h"

enum { ALIGNMENT = 64 };

static bool product_fits(size_t count, size_t size)
{
    return size == 0 || count <= (PTRDIFF_MAX - ALIGNMENT) / size;
}

/* Touching a large block page by page costs a tenth of a fast restoration. */
static void *with_huge_pages(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t huge = 2 << 20, lead = (huge - (uintptr_t)block % huge) % huge;
    if (block && bytes >= 2 * huge)
        madvise((char *)block + lead, (bytes - lead) / huge * huge, MADV_HUGEPAGE);
#endif
    return block;
}

void *allocate(size_t count, size_t size)
{
    return product_fits(count, size) ? with_huge_pages(calloc(count ? count : 1, size), count * size) : NULL;
}

void *allocate_aligned(size_t count, size_t size)
{
    if (!product_fits(count, size))
        return NULL;
    return with_huge_pages(aligned_alloc(ALIGNMENT, (count * size / ALIGNMENT + 1) * ALIGNMENT),
                           count * size);
}

bool reallocate(void *array, size_t count, size_t size)
{
    void *block;
    memcpy(&block, array, sizeof block);
    block = product_fits(count, size) ? realloc(block, (count ? count : 1) * size) : NULL;
    if (block)
        memcpy(array, &block, sizeof block);
    return block != NULL;
}

void memory_give_back(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

static double room_under_limit(int resource, const char *usage_key)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * system_figure("/proc/self/status", usage_key, 0);
}

double memory_available(void)
{
    /* FFTW and OpenMP abort when they run out, so their plans and stacks are set aside. */
    const double reserve = 8e6 + 9e6 * (team_size() - 1);
    const double machine = 1024 * system_figure("/proc/meminfo", "MemAvailable:", INFINITY);
    const double group = control_group_room("");
    const double process =
        fmin(room_under_limit(RLIMIT_AS, "VmSize:"), room_under_limit(RLIMIT_DATA, "VmData:"));
    return fmax(fmin(fmin(machine, group), process) - reserve, 0);
}

#define SHORTAGE " MB of memory, but only "

DeblurStatus memory_check(double bytes, const char *what, DeblurError *error)
{
    const double available = memory_available();
    if (bytes <= available)
        return DEBLUR_OK;
    return FAIL(error, DEBLUR_ERROR_LIMIT, "%s needs %.0f" SHORTAGE "%.0f MB is available", what,
                ceil(bytes / 1e6), floor(available / 1e6));
}

bool is_for_want_of_memory(const DeblurError *error)
{
    return error->status == DEBLUR_ERROR_LIMIT && strstr(error->message, SHORTAGE);
}
