package modem_test

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbd/internal/simulator/modemsim"
	"cbd/modem"
	"cbd/pdu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const deadline = 30 * time.Second

// A bench is a running pool with a record of its events.
type bench struct {
	t    testing.TB
	pool *modem.Pool
	sim  *modemsim.Modem
	name modem.Name
	stop func()

	seen   []modem.Event
	pages  int // how many of seen's pages have been expected
	status map[modem.Name]*modem.Status
}

// sandbox keeps a pool away from this machine's devices and bus.
func sandbox(root string, sources ...string) modem.Config {
	return modem.Config{
		Sources:   sources,
		Sysfs:     filepath.Join(root, "sys"),
		Dev:       filepath.Join(root, "dev"),
		Proc:      filepath.Join(root, "proc"),
		SystemBus: "unix:path=" + filepath.Join(root, "no-bus", "socket"),
	}
}

func startBench(t testing.TB, config modem.Config, prepare ...func(*modem.Pool)) *bench {
	t.Helper()
	pool, err := modem.NewPool(config)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range prepare {
		f(pool)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { pool.Run(ctx) })
	b := &bench{t: t, pool: pool, name: modem.Name(config.Sources[0]), status: map[modem.Name]*modem.Status{}}
	b.stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(b.stop)
	return b
}

func startSim(t testing.TB, opts modemsim.Options) *modemsim.Modem {
	t.Helper()
	if opts.Link == "" {
		opts.Link = filepath.Join(t.TempDir(), "modem")
	}
	sim, err := modemsim.Start(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(sim.Close)
	return sim
}

// attach runs a pool on sim with the usual selection.
func attach(t testing.TB, sim *modemsim.Modem, prepare ...func(*modem.Pool)) *bench {
	t.Helper()
	config := sandbox(t.TempDir(), sim.Path())
	config.AllowSavedChanges = true
	b := startBench(t, config, prepare...)
	b.sim = sim
	b.pool.Select(b.name, usual(t))
	return b
}

// listening returns a bench whose modem is set up.
func listening(t testing.TB, opts modemsim.Options, prepare ...func(*modem.Pool)) *bench {
	t.Helper()
	b := attach(t, startSim(t, opts), prepare...)
	b.awaitState(modem.Listening)
	return b
}

func usual(t testing.TB) modem.Selection { return selection(t, "4370-4372", "4352-4354", "50,919") }

func selection(t testing.TB, groups ...string) modem.Selection {
	t.Helper()
	var s modem.Selection
	for _, group := range groups {
		channels, err := pdu.ParseChannels(group)
		if err != nil {
			t.Fatal(err)
		}
		s = append(s, channels)
	}
	return s
}

// await takes events until done is true.
func (b *bench) await(what string, done func() bool) {
	b.t.Helper()
	timeout := time.After(deadline)
	for !done() {
		select {
		case event := <-b.pool.Events():
			if b.status[event.Modem] == nil && event.Kind != modem.StatusChanged {
				b.t.Fatalf("the first event of %s is %+v", event.Modem, event)
			}
			b.seen = append(b.seen, event)
			if event.Kind == modem.StatusChanged || event.Kind == modem.Removed {
				b.status[event.Modem] = event.Status
			}
		case <-timeout:
			if b.sim != nil {
				commands := b.sim.Commands()
				b.t.Logf("last commands: %.100q", commands[max(0, len(commands)-30):])
			}
			b.t.Fatalf("gave up waiting for %s; the status is %+v", what, b.status[b.name])
		}
	}
}

func (b *bench) awaitStatus(what string, fits func(*modem.Status) bool) *modem.Status {
	b.t.Helper()
	b.await(what, func() bool { return b.status[b.name] != nil && fits(b.status[b.name]) })
	return b.status[b.name]
}

// awaitState waits for a state with just these problems.
func (b *bench) awaitState(state modem.State, codes ...string) *modem.Status {
	b.t.Helper()
	return b.awaitStatus(fmt.Sprint(state, codes), func(s *modem.Status) bool {
		return s.State == state && slices.EqualFunc(s.Problems, codes, func(p modem.Problem, code string) bool {
			return p.Code == code && strings.HasSuffix(p.Text, ".") && p.Fix != ""
		})
	})
}

func (b *bench) events(kind modem.EventKind) []modem.Event {
	return slices.DeleteFunc(slices.Clone(b.seen), func(e modem.Event) bool { return e.Kind != kind })
}

// awaitAnother runs act and waits for one more event of a kind.
func (b *bench) awaitAnother(kind modem.EventKind, act func()) {
	b.t.Helper()
	from := len(b.seen)
	act()
	b.await(fmt.Sprint("an event of kind ", kind), func() bool { return len(b.seen) > from && b.seen[len(b.seen)-1].Kind == kind })
}

func (b *bench) check() {
	b.t.Helper()
	b.awaitAnother(modem.Checked, b.pool.Check)
}

// expectPages insists that these are the next pages.
func (b *bench) expectPages(want ...pdu.Page) {
	b.t.Helper()
	b.await("pages", func() bool { return len(b.events(modem.PageHeard)) >= b.pages+len(want) })
	for i, event := range b.events(modem.PageHeard)[b.pages:][:len(want)] {
		if event.Page != want[i] {
			b.t.Fatalf("page %d is\n%X, want\n%X", i, event.Page.Bytes(), want[i].Bytes())
		}
	}
	b.pages += len(want)
}

// hears proves that a warning gets through.
func (b *bench) hears(text string) {
	b.t.Helper()
	pages := warning(b.t, text)
	if n := b.sim.Broadcast(pages...); n != len(pages) {
		b.t.Fatalf("the modem let %d of %d pages through, after %q", n, len(pages), b.sim.Commands())
	}
	b.expectPages(pages...)
}

func (b *bench) awaitCell(want pdu.Cell) {
	b.t.Helper()
	b.await(fmt.Sprintf("cell %+v", want), func() bool {
		cells := b.events(modem.CellChanged)
		return len(cells) > 0 && cells[len(cells)-1].Cell == want
	})
}

// sent counts the commands so far that start with prefix.
func (b *bench) sent(prefix string) int {
	return len(slices.DeleteFunc(b.sim.Commands(), func(c string) bool { return !strings.HasPrefix(c, prefix) }))
}

func warning(t testing.TB, text string) []pdu.Page {
	t.Helper()
	pages, err := pdu.EncodeText(4370, pdu.NewSerial(pdu.ScopeNetwork, 7, 0), "", text)
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func wire(page pdu.Page) string {
	return fmt.Sprintf("\r\n+CBM: %d\r\n%X\r\n", len(page.Bytes()), page.Bytes())
}
