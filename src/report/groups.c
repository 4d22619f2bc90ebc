#include "report/groups.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/numeric.h"

static int compare_entries(const void *left, const void *right)
{
    const Entry *a = *(const Entry *const *)left, *b = *(const Entry *const *)right;
    if (a->variant != b->variant)
        return a->variant - b->variant;
    if (a->setup != b->setup)
        return a->setup - b->setup;
    return a->seed_index != b->seed_index ? a->seed_index - b->seed_index : a->scene - b->scene;
}

static double mean_of(const Entry *const *members, int count, size_t offset)
{
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += entry_number(members[k], offset);
    return sum / count;
}

/* How many members from `first` on have its seed. */
static int count_pictures(const Group *group, int first)
{
    int count = 1;
    while (first + count < group->count &&
           group->members[first + count]->seed_index == group->members[first]->seed_index)
        count++;
    return count;
}

double group_deviation(const Group *group, size_t offset)
{
    const double mean = entry_number(&group->mean, offset);
    double squares = 0;
    int seeds = 0;
    for (int first = 0; first < group->count; first += count_pictures(group, first), seeds++)
        squares += square(mean_of(group->members + first, count_pictures(group, first), offset) - mean);
    return seeds > 1 ? sqrt(squares / (seeds - 1)) : NAN;
}

/* It ends where the shortest does. */
static Buffer mean_trace(const Group *group)
{
    Buffer trace = {0};
    for (int index = 0;; index++) {
        TracePoint mean = {0};
        for (int k = 0; k < group->count; k++) {
            int length;
            const TracePoint *own = entry_trace(group->members[k], &length);
            if (index >= length)
                return trace;
            mean.index = own[index].index;
            mean.psnr += own[index].psnr / group->count;
            mean.ssim += own[index].ssim / group->count;
            mean.cauchy_error += own[index].cauchy_error / group->count;
            mean.figure_error += own[index].figure_error / group->count;
            mean.residual += own[index].residual / group->count;
            mean.seconds += own[index].seconds / group->count;
        }
        buffer_append(&trace, &mean, sizeof mean);
    }
}

static void take_mean(Group *group)
{
    static const size_t figures[] = {offsetof(Entry, blurred_psnr),
                                     offsetof(Entry, psnr),
                                     offsetof(Entry, ssim),
                                     offsetof(Entry, iterate_psnr),
                                     offsetof(Entry, iterations),
                                     offsetof(Entry, iterations_to_target),
                                     offsetof(Entry, iterations_to_exact),
                                     offsetof(Entry, seconds)};
    group->mean = *group->members[0];
    group->mean.is_mean = true;
    for (int k = 0; k < LENGTH(figures); k++)
        *(double *)((char *)&group->mean + figures[k]) = mean_of(group->members, group->count, figures[k]);
    group->mean.psnr_deviation = group_deviation(group, offsetof(Entry, psnr));
    group->mean.trace = mean_trace(group);
}

bool groups_find(Groups *groups, const Entry *entries, int count)
{
    *groups = (Groups){allocate((size_t)count + 1, sizeof(Group)),
                       .order = allocate((size_t)count + 1, sizeof(Entry *))};
    if (!groups->items || !groups->order)
        return false;
    const Entry **order = groups->order;
    for (int k = 0; k < count; k++)
        order[k] = &entries[k];
    qsort(order, (size_t)count, sizeof(Entry *), compare_entries);
    for (int k = 0; k < count; k++) {
        if (k == 0 || order[k]->variant != order[k - 1]->variant || order[k]->setup != order[k - 1]->setup)
            groups->items[groups->count++].members = order + k;
        groups->items[groups->count - 1].count++;
    }
    bool sound = true;
    for (Group *group = groups->items; group < groups->items + groups->count; group++) {
        take_mean(group);
        sound &= !group->mean.trace.failed;
        groups->pictures = max_int(groups->pictures, count_pictures(group, 0));
        groups->seeds = max_int(groups->seeds, group->members[group->count - 1]->seed_index + 1);
    }
    return sound;
}

void groups_free(Groups *groups)
{
    for (int k = 0; k < groups->count; k++)
        buffer_free(&groups->items[k].mean.trace);
    free(groups->items);
    free(groups->order);
}

void append_averaging(Buffer *out, const Groups *groups)
{
    if (groups->pictures > 1 && groups->seeds > 1)
        buffer_printf(out, " Means over %d pictures and %d seeds.", groups->pictures, groups->seeds);
    else if (groups->pictures > 1)
        buffer_printf(out, " Means over %d pictures.", groups->pictures);
    else if (groups->seeds > 1)
        buffer_printf(out, " Means over %d seeds.", groups->seeds);
}
