package usb

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The rule must free the second AT port of every module that has one, and no other port.
// Sticks need theirs for PPP, and an id with several layouts cannot be told by udev.
func TestTheSparePortRuleFollowsTheTable(t *testing.T) {
	var want []string
	modules, _, _ := strings.Cut(models, "# Sticks")
	for line := range strings.Lines(modules) {
		l, ok := parseLayout(line)
		if !ok || len(l.ports) < 2 || l.interfaces != 0 {
			continue
		}
		number, err := strconv.Atoi(l.ports[1])
		for _, product := range l.products {
			if err == nil {
				want = append(want, fmt.Sprintf("%s:%s:%02x", l.vendor, product, number))
			}
			if strings.HasPrefix(l.ports[1], "+") {
				want = append(want, fmt.Sprintf("%s:%s:%02x", l.vendor, product, number+2))
			}
		}
	}
	rule, err := os.ReadFile("../../../packaging/udev/78-cbd-spare-port.rules")
	if err != nil {
		t.Fatal(err)
	}
	got := regexp.MustCompile(`\b[0-9a-f]{4}:[0-9a-f]{4}:[0-9a-f]{2}\b`).FindAllString(string(rule), -1)
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got))); diff != "" {
		t.Error(diff)
	}
}
