package engine_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"cbd/engine"
	"cbd/pdu"
)

// TestMain seeds the property tests. -rapid.seed overrides it.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "20300601"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// drawMessages returns the texts of some messages on channels, and their pages in
// any order, some of them several times.
func drawMessages(t *rapid.T, channels ...pdu.Channel) (texts []string, pages []pdu.Page) {
	for code := range pdu.Code(rapid.IntRange(1, 6).Draw(t, "messages")) {
		parts := make([]string, rapid.IntRange(1, pdu.MaxPages).Draw(t, "pages"))
		for i := range parts {
			parts[i] = fmt.Sprintf("%d.%d;", code, i)
		}
		h := header(rapid.SampledFrom(channels).Draw(t, "channel"), code)
		h.Serial = pdu.NewSerial(pdu.Scope(rapid.IntRange(1, 3).Draw(t, "scope")), code, 0)
		texts, pages = append(texts, strings.Join(parts, "")), append(pages, pagesOf(h, parts...)...)
	}
	pages = append(pages, rapid.SliceOfN(rapid.SampledFrom(pages), 0, 3*len(pages)).Draw(t, "repeats")...)
	return texts, rapid.Permutation(pages).Draw(t, "order")
}

func TestR5AnyOrderAndRepetitionAnnouncesEachOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, pages := drawMessages(t, 40, 4370, 4373)
		r := listening()
		r.send(pages...)
		r.wait(time.Minute)
		var got []string
		for _, m := range r.received() {
			got = append(got, m.Text)
		}
		slices.Sort(got)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestW6AnyDelayOrKillSoundsOnceAndEndsWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, pages := drawMessages(t, 4370, 4373)
		r := listening()
		sounded := 0
		for _, p := range pages {
			r.send(p)
			sounded += len(r.received())
			if rapid.IntRange(0, 9).Draw(t, "kill") == 9 {
				r.start()
			}
			r.wait(rapid.SampledFrom([]time.Duration{0, 2 * time.Second, 20 * time.Second}).Draw(t, "pause"))
		}
		r.wait(time.Minute)
		sounded += len(r.received())
		var got []string
		for _, m := range alive(r.disk.Messages) {
			got = append(got, m.Text)
		}
		slices.Sort(got)
		if diff := cmp.Diff(want, got); diff != "" || sounded != len(want) {
			t.Fatalf("%d warnings sounded %d times\n%s", len(want), sounded, diff)
		}
	})
}

// Texts that take turns under one serial, and share pages, each sound once.
func TestW4AnySequenceOfTextsUnderOneSerial(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		total := rapid.IntRange(1, 4).Draw(t, "pages")
		r := listening()
		known := make(map[string]bool)
		var heard []pdu.Page
		for range 12 {
			parts := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c"}), total, total).Draw(t, "text")
			pages := pagesOf(header(4370, 1), parts...)
			// A known page counts for a new text only in order (W11).
			if !slices.ContainsFunc(pages, func(p pdu.Page) bool { return slices.Contains(heard, p) }) {
				pages = rapid.Permutation(pages).Draw(t, "order")
			}
			heard = append(heard, pages...)
			r.send(pages...)
			r.wait(time.Minute)
			var got, want []string
			for _, m := range r.received() {
				got = append(got, m.Text)
			}
			if text := strings.Join(parts, ""); !known[text] {
				known[text], want = true, []string{text}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("after %q, announced %q", parts, got)
			}
		}
	})
}

func TestIDsOnlyGrow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := listening()
		var last engine.ID
		for code := range pdu.Code(20) {
			h := header(40, code)
			h.Serial = pdu.NewSerial(pdu.Scope(rapid.IntRange(0, 1).Draw(t, "scope")), code, 0)
			r.send(pagesOf(h, "text")...)
			m := r.received()[0]
			if m.ID <= last {
				t.Fatalf("id %d follows %d", m.ID, last)
			}
			if last = m.ID; m.Store == engine.StoreInbox && rapid.Bool().Draw(t, "delete") && r.Delete(m.ID) != nil {
				t.Fatal("cannot delete")
			}
			if r.ready(); rapid.Bool().Draw(t, "kill") {
				r.start()
			}
		}
	})
}
