package memory

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitAboveTheProcessIsFound(t *testing.T) {
	const (
		unified = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		hybrid  = "31 24 0:27 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n32 24 0:28 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n33 24 0:29 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"
		none    = "9223372036854771712"
		machine = "the machine's memory and swap"
	)
	for name, c := range map[string]struct {
		mounts, groups string
		files          map[string]string // below /sys/fs/cgroup
		limit, free    float64
		source         string
	}{
		"no groups": {"", "", nil, 10240, 4096, machine},
		"systemd": {unified, "0::/user.slice/a:b.scope\n",
			map[string]string{"user.slice/memory.max": "max", "user.slice/a:b.scope/memory.max": "3000", "other/memory.max": "1"}, 3000, 3000, "/sys/fs/cgroup/user.slice/a:b.scope/memory.max"},
		"an ancestor that others use": {unified, "0::/job/step/task\n",
			map[string]string{"job/memory.max": "2000", "job/memory.stat": "inactive_anon 7\nanon 500\nfile 900", "job/step/task/memory.max": "3000"}, 2000, 1500, "/job/memory.max"},
		"throttled": {unified, "0::/a\n", map[string]string{"a/memory.max": "max", "a/memory.high": "1000"}, 10240, 1000, machine},
		"Slurm on version 1": {hybrid, "5:cpu:/x\n4:memory:/slurm/job_7/step_0\n0::/\n",
			map[string]string{"memory/memory.limit_in_bytes": none, "memory/x/memory.limit_in_bytes": "1", "memory/slurm/job_7/memory.limit_in_bytes": "2500",
				"memory/slurm/job_7/memory.stat": "rss 1\ntotal_rss 100", "memory/slurm/job_7/step_0/memory.limit_in_bytes": none}, 2500, 2400, "/job_7/memory.limit_in_bytes"},
		"a container's namespace": {unified, "0::/\n", map[string]string{"memory.max": "700"}, 700, 700, "/sys/fs/cgroup/memory.max"},
		"a container's mount": {"9 8 0:2 /docker/c /sys/fs/cgroup/my\\040memory ro - cgroup cgroup rw,cpu,memory\n", "3:cpu,memory:/docker/c/in\n",
			map[string]string{"my memory/memory.limit_in_bytes": "900", "my memory/in/memory.limit_in_bytes": "800"}, 800, 800, "/my memory/in/memory.limit_in_bytes"},
		"another group's mount": {"9 8 0:2 /c /sys/fs/cgroup ro - cgroup2 cgroup2 rw\n", "0::/cc\n", map[string]string{"memory.max": "1"}, 10240, 4096, machine},
		"outside the namespace": {unified, "0::/../b\n", map[string]string{"memory.max": "1"}, 10240, 4096, machine},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal: 8 kB\nMemFree: 1 kB\nMemAvailable: 4 kB\nSwapTotal: 2 kB\n")},
			"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte("22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" + c.mounts)},
		}
		for path, content := range c.files {
			root["sys/fs/cgroup/"+path] = &fstest.MapFile{Data: []byte(content + "\n")}
		}
		if b := linuxBudget(root); len(b.limits) != 1 || b.limits[0].bytes != c.limit || !strings.HasSuffix(b.limits[0].source, c.source) || b.free != c.free {
			t.Errorf("%s: got %+v, want the limit %v from %s, and %v free", name, b, c.limit, c.source, c.free)
		}
	}
}

func TestAGroupsLimitCountsOnlyResidentPagesInUse(t *testing.T) {
	const mb = 1 << 20
	b := budget{limits: []limit{{512 * mb, "a group", resident}}}
	now := usage{counted: [gauges]float64{resident: 400 * mb, addressSpace: 2000 * mb}, inUse: 300 * mb, idle: 100 * mb, released: 500 * mb}
	if err := b.check(150*mb, now); err != nil {
		t.Error(err)
	}
	if err := b.check(200*mb, now); err == nil || err.Error() != "out of memory: the job needs more than 500 MB, and the limit is 512 MB (a group)" {
		t.Errorf("got %v", err)
	}
}
