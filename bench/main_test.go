// Package bench measures the release build beside oFono. Run it with make bench;
// docs/performance.md has the method and the results.
package bench

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
)

var (
	binary = flag.String("cbd", "../build/cbd", "the binary to measure")
	listOn = flag.String("list-on", "", "be the busy client on this bus, and measure nothing")
)

func TestMain(m *testing.M) {
	if flag.Parse(); *listOn != "" {
		log.Fatal(listWithoutPause(dbusapi.Bus(*listOn)))
	}
	m.Run()
}

// row prints one line of results.
func row(measure, format string, values ...any) {
	fmt.Printf("%-58s %s\n", measure, fmt.Sprintf(format, values...))
}

// percentile returns the value that the given share of samples do not exceed.
func percentile(samples []time.Duration, share float64) time.Duration {
	sorted := slices.Sorted(slices.Values(samples))
	return sorted[int(share*float64(len(sorted)-1))].Round(time.Microsecond)
}

func median(samples []time.Duration) time.Duration { return percentile(samples, 0.5) }

// A gauge reads what the kernel knows of a process.
type gauge struct {
	b   *testing.B
	pid int
}

// sum adds up the numbers that follow prefix in each of the files that match.
func (g gauge) sum(pattern, prefix string) (total int64) {
	paths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/%s", g.pid, pattern))
	found := false
	for _, path := range paths {
		text, _ := os.ReadFile(path) // a thread may have ended
		for line := range strings.Lines(string(text)) {
			if rest, matches := strings.CutPrefix(line, prefix); matches {
				n, err := strconv.ParseInt(strings.Fields(rest)[0], 10, 64)
				testbed.Check(g.b, err)
				total, found = total+n, true
			}
		}
	}
	if !found {
		g.b.Fatalf("no %q in %s of process %d", prefix, pattern, g.pid)
	}
	return total
}

func (g gauge) cpu() time.Duration { return time.Duration(g.sum("task/*/schedstat", "")) }
func (g gauge) wakeUps() int64     { return g.sum("task/*/status", "voluntary_ctxt_switches:") }
func (g gauge) written() int64     { return g.sum("io", "write_bytes:") }

// megabytes returns a field of the process's status, such as VmRSS.
func (g gauge) megabytes(field string) float64 { return float64(g.sum("status", field+":")) / 1024 }
