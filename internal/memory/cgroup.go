package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A cgroupVersion names the files of the memory controller, as in Linux's Documentation/admin-guide/cgroup-v2.rst and cgroup-v1/memory.rst.
type cgroupVersion struct {
	hard, throttled string // the limits at which a group is killed, and slowed
	anonymous       string // the key in memory.stat for what cannot be reclaimed
}

var cgroupVersions = map[string]cgroupVersion{
	"cgroup2": {"memory.max", "memory.high", "anon"},
	"cgroup":  {"memory.limit_in_bytes", "", "total_rss"},
}

// linuxBudget reads the machine's memory, and the limits of the process's control group and all above it, from a file system's root.
func linuxBudget(root fs.FS) budget {
	b, machine := budget{free: unknown}, readText(root, "proc/meminfo")
	if kilobytes, ok := numberAfter(machine, "MemAvailable:"); ok {
		b.free = 1024 * kilobytes
	}
	tightest := limit{bytes: math.Inf(1)}
	if kilobytes, ok := numberAfter(machine, "MemTotal:"); ok {
		swap, _ := numberAfter(machine, "SwapTotal:")
		tightest = limit{1024 * (kilobytes + swap), "the machine's memory and swap", resident}
	}
	groups := readText(root, "proc/self/cgroup")
	for mount := range strings.Lines(readText(root, "proc/self/mountinfo")) {
		version, folders := cgroupFolders(mount, groups)
		for _, folder := range folders {
			hard := readLimit(root, folder, version.hard)
			if hard < tightest.bytes {
				tightest = limit{hard, "the control group's " + path.Join(folder, version.hard), resident}
			}
			if lower := min(hard, readLimit(root, folder, version.throttled)); !math.IsInf(lower, 1) {
				held, _ := numberAfter(readText(root, path.Join(folder, "memory.stat")), version.anonymous)
				b.free = min(b.free, max(lower-held, 0))
			}
		}
	}
	if tightest.source != "" {
		b.limits = []limit{tightest}
	}
	return b
}

var mountEscapes = []string{`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`}

// cgroupFolders returns the process's group and its ancestors, as far as a line of mountinfo shows them. See proc_pid_mountinfo(5).
func cgroupFolders(mount, groups string) (version cgroupVersion, folders []string) {
	before, after, _ := strings.Cut(mount, " - ")
	if !strings.HasPrefix(after, "cgroup") {
		return version, nil
	}
	place, kind := strings.Fields(before), strings.Fields(after)
	version, known := cgroupVersions[kind[0]]
	controller := "" // version 2 has one tree for all
	if kind[0] == "cgroup" {
		controller = "memory"
	}
	if !known || len(place) < 5 || controller != "" && !slices.Contains(strings.Split(kind[len(kind)-1], ","), controller) {
		return version, nil
	}
	unescape := strings.NewReplacer(mountEscapes...).Replace
	top, point := strings.TrimSuffix(unescape(place[3]), "/"), unescape(place[4])
	for line := range strings.Lines(groups) { // ID:controllers:path
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		if len(fields) < 3 || !slices.Contains(strings.Split(fields[1], ","), controller) {
			continue
		}
		below, visible := strings.CutPrefix(fields[2]+"/", top+"/")
		if !visible || strings.HasPrefix(below, "../") { // the mount shows another part of the tree
			continue
		}
		for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
			folders = append(folders, path.Join(point, below))
		}
		folders = append(folders, point)
	}
	return version, folders
}

// readLimit returns +Inf for none, which version 2 writes as "max" and version 1 as nearly 2⁶³.
func readLimit(root fs.FS, folder, name string) float64 {
	if name == "" {
		return math.Inf(1)
	}
	bytes, err := strconv.ParseFloat(strings.TrimSpace(readText(root, path.Join(folder, name))), 64)
	if err != nil || bytes >= 1<<62 {
		return math.Inf(1)
	}
	return bytes
}

func readText(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/")) // a missing file holds no number
	return string(content)
}

// numberAfter reads the line that begins with the given word.
func numberAfter(text, key string) (float64, bool) {
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == key {
			number, err := strconv.ParseFloat(words[1], 64)
			return number, err == nil
		}
	}
	return 0, false
}
