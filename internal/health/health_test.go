package health

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestH1TheVerdict(t *testing.T) {
	with := func(code Code) []Problem { return []Problem{New(code)} }
	working := Modem{Listening: true}
	for name, c := range map[string]struct {
		modems  []Modem
		general []Problem
		want    Weight
	}{
		"no modem":                   {nil, nil, Deaf},
		"starting or off":            {[]Modem{{}}, nil, Deaf},
		"working":                    {[]Modem{working}, nil, Harmless},
		"a full inbox and card":      {[]Modem{{true, with(SIMFull)}}, with(InboxFull), Harmless},
		"a short list":               {[]Modem{{true, with(WarningsMissing)}}, nil, Impaired},
		"no network":                 {[]Modem{{true, with(NoNetwork)}}, nil, Deaf},
		"an unlisted code":           {[]Modem{{true, with("new")}}, nil, Deaf},
		"an unlisted general code":   {[]Modem{working}, with("new"), Deaf},
		"it may sleep":               {[]Modem{working}, with(MaySleep), Impaired},
		"a second modem starts":      {[]Modem{{}, working}, nil, Harmless},
		"a second modem is impaired": {[]Modem{working, {true, with(WarningsMissing)}}, nil, Harmless},
		"a second modem is deaf":     {[]Modem{{false, with(PortAbsent)}, working}, nil, Impaired},
	} {
		if got := Verdict(c.modems, c.general); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestADetailIsNotTakenForAPlaceholder(t *testing.T) {
	if got := New(PortError, "/dev/{2}", "gone").Text; got != "/dev/{2} cannot be used: gone." {
		t.Errorf("got %q", got)
	}
}

func TestH1TheManualListsTheTable(t *testing.T) {
	manual, err := os.ReadFile("../../docs/problems.md")
	if err != nil {
		t.Fatal(err)
	}
	var want []string
	for _, r := range table {
		want = append(want, fmt.Sprintf("| `%s` | %v |", r.code, r.weight))
		if r != rowOf(r.code) || strings.TrimSpace(r.text) == "" || r.fix == "" {
			t.Errorf("%s is listed twice, or lacks its sentence or fix", r.code)
		}
	}
	got := regexp.MustCompile("(?m)^\\| `[a-z0-9-]+` \\| [a-z]+ \\|").FindAllString(string(manual), -1)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
