#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/system.h"
#include "support.h"

/* Lays out pairs of a path and its contents under a new folder, asks there, and clears up. */
static double limit_given(double (*ask)(const char *root), const char *const (*files)[2], int count)
{
    char root[] = "/tmp/deblur-test-XXXXXX", path[PATH_MAX];
    REQUIRE(mkdtemp(root), "cannot make a folder");
    for (int k = 0; k < count; k++) {
        snprintf(path, sizeof path, "%s/%s", root, files[k][0]);
        for (char *slash = path + sizeof root; (slash = strchr(slash, '/')); *slash++ = '/') {
            *slash = 0;
            mkdir(path, 0700);
        }
        FILE *file = fopen(path, "w");
        REQUIRE(file && fputs(files[k][1], file) >= 0 && fclose(file) == 0, "cannot write %s", path);
    }
    const double room = ask(root);
    for (int k = 0; k < count; k++) {
        snprintf(path, sizeof path, "%s/%s", root, files[k][0]);
        while (strlen(path) >= strlen(root) && remove(path) == 0)
            *strrchr(path, '/') = 0;
    }
    return room;
}

TEST(the_tightest_limit_above_the_process_counts)
{
    static const char *const files[][2] = {
        {"proc/self/cgroup", "0::/slurm/job_7/step_0\n"},
        {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"},
        {"sys/fs/cgroup/slurm/memory.max", "9000\n"},
        {"sys/fs/cgroup/slurm/job_7/memory.max", "5000\n"},
        {"sys/fs/cgroup/slurm/job_7/memory.stat", "anon 1200\nfile 3000\n"},
        {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"},
        {"sys/fs/cgroup/slurm/job_8/memory.max", "10\n"}};
    assert_near(limit_given(control_group_room, files, LENGTH(files)), 3800, 0);
    assert_true(isinf(limit_given(control_group_room, files, 2)));
}

TEST(version_1_counts_in_a_container_too)
{
    static const char *const files[][2] = {
        {"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/ab/work\n"},
        {"proc/self/mountinfo", "35 30 0:31 /docker/ab /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"},
        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
        {"sys/fs/cgroup/memory/work/memory.limit_in_bytes", "7000\n"},
        {"sys/fs/cgroup/memory/work/memory.stat", "rss 1\ntotal_rss 500\n"}};
    assert_near(limit_given(control_group_room, files, LENGTH(files)), 6500, 0);
    assert_true(isinf(limit_given(control_group_room, files, 3)));
}

TEST(a_quota_of_time_counts_in_processors)
{
    static const char *const second_version[][2] = {
        {"proc/self/cgroup", "0::/pods/one\n"},
        {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"},
        {"sys/fs/cgroup/pods/one/cpu.max", "max 100000\n"},
        {"sys/fs/cgroup/pods/cpu.max", "250000 100000\n"}};
    assert_near(limit_given(control_group_processors, second_version, 4), 2.5, 0);
    assert_true(isinf(limit_given(control_group_processors, second_version, 3)));
    static const char *const first_version[][2] = {
        {"proc/self/cgroup", "6:cpuset:/other\n5:cpu,cpuacct:/docker/ab/work\n"},
        {"proc/self/mountinfo",
         "35 30 0:31 /docker/ab /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"},
        {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
        {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
        {"sys/fs/cgroup/cpu,cpuacct/work/cpu.cfs_quota_us", "25000\n"},
        {"sys/fs/cgroup/cpu,cpuacct/work/cpu.cfs_period_us", "50000\n"}};
    assert_near(limit_given(control_group_processors, first_version, 6), 0.5, 0);
    assert_true(isinf(limit_given(control_group_processors, first_version, 4)));
}

/* A block that is still in use lies above the freed ones, so free() alone cannot shrink the heap. */
TEST(freed_blocks_go_back_to_the_system)
{
#ifdef __GLIBC__
    enum { BLOCKS = 1000, KILOBYTES = 40 };
    if (getenv("DEBLUR_SANITIZED")) /* the sanitizer has a heap of its own */
        skip();
    char *blocks[BLOCKS];
    for (int k = 0; k < BLOCKS; k++) {
        blocks[k] = allocate(KILOBYTES, 1024);
        REQUIRE(blocks[k], "no memory");
        memset(blocks[k], 1, KILOBYTES * 1024L);
    }
    for (int k = 0; k < BLOCKS - 1; k++)
        free(blocks[k]);
    const double before = system_figure("/proc/self/status", "VmRSS:", 0);
    memory_give_back();
    assert_true(before - system_figure("/proc/self/status", "VmRSS:", 0) > 0.5 * BLOCKS * KILOBYTES);
    free(blocks[BLOCKS - 1]);
#else
    skip();
#endif
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_tightest_limit_above_the_process_counts),
                                       cmocka_unit_test(version_1_counts_in_a_container_too),
                                       cmocka_unit_test(a_quota_of_time_counts_in_processors),
                                       cmocka_unit_test(freed_blocks_go_back_to_the_system)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
