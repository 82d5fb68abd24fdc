package vendorlines

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbd/pdu"
)

func TestW7PrimaryReport(t *testing.T) {
	want := pdu.NewPrimary(4352, 0x3001, pdu.ETWS{Type: pdu.ETWSEarthquake, Alert: true, Popup: true})
	for _, fields := range []string{` "1100","3001","0180"`, `1100, 3001, 180`, `"1100","3001","0180","00ff"`} {
		if got, err := ParsePrimary(fields); err != nil || got != want {
			t.Errorf("%s gave %+v, %v", fields, got, err)
		}
	}
	for fields, want := range map[string]string{
		``: "not a channel", `"1100","3001"`: "not a channel", `"11000","3001","0180"`: "the channel",
		`"1100","30x1","0180"`: "the serial number", `"1100","3001",""`: "the warning type",
	} {
		if _, err := ParsePrimary(fields); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave the error %v, want %q", fields, err, want)
		}
	}
}

// reports returns the fields of a message of three pages of one letter, in parts
// of the given number of hex digits.
func reports(t *testing.T, letter string, size int) []string {
	t.Helper()
	pages, err := pdu.EncodeText(4370, 0x3001, "en", strings.Repeat(letter, 3*93))
	if err != nil {
		t.Fatal(err)
	}
	chunks := slices.Collect(slices.Chunk([]byte(hex.EncodeToString(pdu.EncodeUMTS(pages)[1:])), size))
	var all []string
	for i, chunk := range chunks {
		all = append(all, fmt.Sprintf(" %d,%d,0,0,0,0,%s", i+1, len(chunks), chunk))
	}
	return all
}

func TestW11PartsJoinOnlyInOrder(t *testing.T) {
	a, b := reports(t, "a", 184), reports(t, "b", 184)
	for _, c := range []struct {
		name         string
		fields       []string
		pages, error string
	}{
		{"in order", a, "a1 a2 a3", ""},
		{"in one part", reports(t, "a", 1000), "a1 a2 a3", ""},
		{"cut inside octets", reports(t, "a", 101), "a1 a2 a3", ""},
		{"one after another", slices.Concat(a, b), "a1 a2 a3 b1 b2 b3", ""},
		{"a line twice", []string{a[0], a[0], a[1], a[2]}, "a1 a2 a3", ""},
		{"no last part", slices.Concat(a[:2], b), "a1 a2 b1 b2 b3", "part 3 of 3 did not come"},
		{"no middle part", []string{a[0], a[2], b[1], b[2]}, "a1", "part 2 of 3 did not come"},
		{"no first part", slices.Concat(a[1:], b), "b1 b2 b3", "part 2 of 3 came without"},
		{"the end of the input", a[:1], "a1", "part 2 of 3 did not come"},
		{"damage", []string{a[0], a[1], a[2][:30] + "?" + a[2][31:]}, "a1 a2", "not two hex digits"},
		{"a broken line between", []string{a[0], "2,3", b[1], b[2]}, "a1", "2 fields"},
		{"too short for a page", []string{"1,1,0,0,0,0,111230010101c8329bfd06"}, "", "inside its first page"},
		{"too many pages", []string{"1,1,0,0,0,0,111230010110" + strings.Repeat("00", 83)}, "", "not 16"},
		{"too long", []string{a[0], "2,3,0,0,0,0," + strings.Repeat("0", maxDigits)}, "a1", "longer than 9600"},
		{"part 0", []string{"0,1,0,0,0,0,00"}, "", "no part"},
	} {
		var j Joiner
		var pages []pdu.Page
		var errs []error
		for _, fields := range c.fields {
			var err error
			pages, err = j.Add(pages, fields)
			errs = append(errs, err)
		}
		pages, err := j.Flush(pages)
		errs = slices.DeleteFunc(append(errs, err), func(err error) bool { return err == nil })
		var got []string
		for _, p := range pages {
			text := strings.ReplaceAll(pdu.Decode([]pdu.Page{p}).Text, pdu.Gap, "")
			got = append(got, fmt.Sprintf("%s%d", slices.Compact([]byte(text)), p.Number))
		}
		if strings.Join(got, " ") != c.pages || (len(errs) == 0) != (c.error == "") || !strings.Contains(fmt.Sprint(errs), c.error) {
			t.Errorf("%s: got %v and %v, want %s and %q", c.name, got, errs, c.pages, c.error)
		}
	}
}
