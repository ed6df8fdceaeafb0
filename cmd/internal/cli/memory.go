package cli

import (
	"math"
	"os"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// assumedMemory stands in where the system does not say.
const assumedMemory = 8 << 30

// availableMemory returns the bytes that trials may use: nine tenths of the
// least of free memory, a container's or a batch job's limit, and ulimit -v.
func availableMemory() float64 {
	free := 1024 * numberIn("/proc/meminfo", `MemAvailable:\s+(\d+)`)
	if math.IsInf(free, 1) {
		return assumedMemory
	}
	// The Go runtime reserves about 1.5 GiB of address space for itself.
	least := min(free, max(numberIn("/proc/self/limits", `Max address space\s+(\d+)`)-1.5*(1<<30), 1<<26))
	groups, _ := os.ReadFile("/proc/self/cgroup") // without it there is no such limit
	for line := range strings.Lines(string(groups)) {
		for group := path.Join("/", line[strings.LastIndex(line, ":")+1:len(line)-1]); ; group = path.Dir(group) {
			least = min(least, numberIn(path.Join("/sys/fs/cgroup", group, "memory.max"), `(\d+)`),
				numberIn(path.Join("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"), `(\d+)`))
			if group == "/" {
				break
			}
		}
	}
	return 0.9 * least
}

// numberIn returns the number that pattern captures in a file, or +Inf.
func numberIn(file, pattern string) float64 {
	data, err := os.ReadFile(file)
	if err != nil {
		return math.Inf(1)
	}
	if match := regexp.MustCompile(pattern).FindSubmatch(data); match != nil {
		if x, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
			return x
		}
	}
	return math.Inf(1)
}
