package job

import (
	"math"
	"os"
	"path"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
)

// GiB is the unit of --memory.
const GiB = 1 << 30

const (
	// assumedMemory stands in where the system does not say.
	assumedMemory = 8 * GiB
	// runtimeAddresses is about the address space that Go reserves for itself.
	runtimeAddresses = 1.5 * GiB
	// programMemory is about what dgamp needs before it holds any data.
	programMemory = 64 << 20
	// usableShare leaves room for the system.
	usableShare = 0.9
)

// memory returns the bytes that real runs may use.
func (r *Request) memory() float64 {
	if r.Memory > 0 {
		return r.Memory
	}
	return availableMemory()
}

// HoldMemory returns the bytes that may be used, and makes the garbage collector keep within them until release is called.
func (r *Request) HoldMemory() (bytes float64, release func()) {
	bytes = r.memory()
	return bytes, holdMemory(bytes)
}

// holdMemory makes the garbage collector keep within the memory, until release is called.
func holdMemory(bytes float64) (release func()) {
	before := debug.SetMemoryLimit(int64(max(bytes, programMemory)))
	return func() { debug.SetMemoryLimit(before) }
}

// availableMemory returns most of the least of free memory, a container's or a
// batch job's limit, and ulimit -v.
func availableMemory() float64 {
	const kibibyte = 1024
	free := kibibyte * numberIn("/proc/meminfo", `MemAvailable:\s+(\d+)`)
	if math.IsInf(free, 1) {
		return assumedMemory
	}
	addresses := numberIn("/proc/self/limits", `Max address space\s+(\d+)`)
	return usableShare * min(free, max(addresses-runtimeAddresses, programMemory), groupLimit())
}

// groupLimit returns the least limit of this process's control groups and their parents.
func groupLimit() float64 {
	least := math.Inf(1)
	lines, _ := os.ReadFile("/proc/self/cgroup") // without it there is no such limit
	for line := range strings.Lines(string(lines)) {
		group := path.Join("/", strings.TrimSpace(line[strings.LastIndex(line, ":")+1:]))
		for {
			version2 := numberIn(path.Join("/sys/fs/cgroup", group, "memory.max"), `(\d+)`)
			version1 := numberIn(path.Join("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"), `(\d+)`)
			least = min(least, version1, version2)
			if group == "/" {
				break
			}
			group = path.Dir(group)
		}
	}
	return least
}

// numberIn returns the number that pattern captures in a file, or +Inf.
func numberIn(file, pattern string) float64 {
	data, _ := os.ReadFile(file) // a file that is not there has no match
	match := regexp.MustCompile(pattern).FindSubmatch(data)
	if match == nil {
		return math.Inf(1)
	}
	x, _ := strconv.ParseFloat(string(match[1]), 64) // it is all digits
	return x
}
