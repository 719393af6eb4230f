/* The limits of control groups, on made-up trees. */
#include "lib/machine.h"
#include "tests/cli/shell.h"

#include <math.h>
#include <sched.h>

SHELL_SUITE(machine);

static void plant(const char *folders, const char *groups, const char *mounts)
{
    expect_output("mkdir -p proc/self", 0, "");
    expect_output(folders, 0, "");
    put_file("proc/self/cgroup", groups);
    put_file("proc/self/mountinfo", mounts);
}

static void expect_limits(double bytes, double processors)
{
    cr_expect_eq(control_group_limit(".", GROUP_BYTES), bytes);
    cr_expect_eq(control_group_limit(".", GROUP_PROCESSORS), processors);
}

Test(machine, version_2_takes_the_least_of_the_ancestors)
{
    plant(
        "mkdir -p cg/slice/job/task cg/other", "0::/slice/job/task\n",
        "22 1 8:1 / / rw - ext4 /dev/sda rw\n30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n");
    put_file("cg/other/memory.max", "1\n");
    put_file("cg/slice/job/task/memory.max", "max\n");
    put_file("cg/slice/job/task/cpu.max", "max 100000\n");
    expect_limits(INFINITY, INFINITY);
    put_file("cg/slice/job/memory.max", "3000\n");
    put_file("cg/slice/memory.max", "5000\n");
    put_file("cg/slice/cpu.max", "150000 100000\n");
    expect_limits(3000, 1.5);
    put_file("cg/memory.max", "2000\n");
    put_file("cg/slice/job/task/cpu.max", "25000 50000\n");
    expect_limits(2000, 0.5);
}

Test(machine, version_1_has_a_tree_for_each_controller)
{
    plant("mkdir -p mem/slurm/job_7/step 'c pu/a:b' set/x unified",
          "5:cpuset:/x\n4:memory:/slurm/job_7/step\n2:cpu,cpuacct:/a:b\n0::/\n",
          "31 22 0:27 / /set rw - cgroup cgroup rw,cpuset\n"
          "32 22 0:28 / /mem rw - cgroup cgroup rw,memory\n"
          "33 22 0:29 / /c\\040pu rw - cgroup cgroup rw,cpu,cpuacct\n"
          "34 22 0:30 / /unified rw - cgroup2 cgroup2 rw\n");
    put_file("mem/slurm/job_7/step/memory.limit_in_bytes", "9223372036854771712\n");
    put_file("mem/slurm/job_7/memory.limit_in_bytes", "4096\n");
    put_file("c pu/cpu.cfs_quota_us", "-1\n");
    put_file("c pu/cpu.cfs_period_us", "100000\n");
    expect_limits(4096, INFINITY);
    put_file("c pu/a:b/cpu.cfs_quota_us", "400000\n");
    put_file("c pu/a:b/cpu.cfs_period_us", "100000\n");
    expect_limits(4096, 4);
}

Test(machine, a_container_mounts_only_its_own_part)
{
    plant("mkdir -p mem/inner", "4:memory:/docker/abc/inner\n",
          "32 22 0:28 /docker/abc /mem ro - cgroup cgroup rw,memory\n");
    put_file("mem/memory.limit_in_bytes", "800\n");
    expect_limits(800, INFINITY);
    put_file("mem/inner/memory.limit_in_bytes", "600\n");
    expect_limits(600, INFINITY);
    put_file("proc/self/cgroup", "4:memory:/docker/abcdef\n");
    expect_limits(INFINITY, INFINITY);
}

Test(machine, what_is_absent_or_garbled_sets_no_limit)
{
    expect_limits(INFINITY, INFINITY);
    plant("mkdir cg; echo lots >cg/memory.max; echo 5 >cg/cpu.max", "\nnonsense\n1:\n0::/\n",
          " - cgroup2\n1 2 - cgroup\n30 22 0:26 / /cg rw - cgroup2\n");
    expect_limits(INFINITY, INFINITY);
}

Test(machine, the_processors_are_those_of_the_affinity)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    cr_assert_eq(sched_setaffinity(0, sizeof one, &one), 0);
    cr_expect_eq(usable_processors(), 1);
    cr_expect(memory_allows(1e6) && !memory_allows(1e18));
}
