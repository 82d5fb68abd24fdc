package modem

import (
	"context"
	"log/slog"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"cbd/internal/simulator/mmsim"
	"cbd/internal/simulator/privatebus"
	"cbd/pdu"
)

const (
	mmPatience      = 20 * time.Second
	mmFirst    Name = "mm:1-1"
)

// An mmRig is a manager on a private bus, with a record of what it reports.
type mmRig struct {
	t       *testing.T
	bus     *privatebus.Bus
	manager *manager
	stop    func()

	mu     sync.Mutex
	events []Event
	states []managerState
}

// mmTempDir is short, because a socket's path is limited to 107 bytes.
func mmTempDir(t *testing.T) string {
	dir, err := os.MkdirTemp("", "mm")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return dir
}

func mmNewRig(t *testing.T) *mmRig {
	t.Parallel()
	return mmRigOn(t, func() (*privatebus.Bus, error) { return privatebus.Start(mmTempDir(t)) })
}

func mmRigOn(t *testing.T, start func() (*privatebus.Bus, error)) *mmRig {
	bus, err := start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(bus.Stop)
	r := &mmRig{t: t, bus: bus}
	r.manager = newManager(bus.Address, slog.New(slog.DiscardHandler),
		func(e Event) { r.locked(func() { r.events = append(r.events, e) }) },
		func(s managerState) { r.locked(func() { r.states = append(r.states, s) }) })
	r.manager.timing.linger = 0
	return r
}

func (r *mmRig) locked(body func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	body()
}

func (r *mmRig) run() {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.manager.run(ctx) })
	r.stop = func() {
		cancel()
		running.Wait()
	}
	r.t.Cleanup(r.stop)
}

func (r *mmRig) standIn(version string) *mmsim.Manager {
	r.t.Helper()
	mm, err := mmsim.Start(r.bus.Address, mmsim.Options{Version: version})
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(mm.Close)
	return mm
}

// listening runs the manager with one modem that has the usual selection.
func (r *mmRig) listening() (*mmsim.Manager, *mmsim.Modem) {
	r.t.Helper()
	mm := r.standIn("")
	modem := mm.AddModem(mmsim.ModemOptions{})
	r.run()
	r.choose(mmFirst, "4370-4399", "50")
	r.awaitState(mmFirst, Listening)
	return mm, modem
}

func (r *mmRig) channels(list string) pdu.Channels {
	set, err := pdu.ParseChannels(list)
	if err != nil {
		r.t.Fatal(err)
	}
	return set
}

// choose selects channels as the daemon does: once the modem has reported.
func (r *mmRig) choose(name Name, groups ...string) {
	r.t.Helper()
	r.await(string(name)+" to appear", func() bool { return r.status(name).State != "" })
	var selection Selection
	for _, group := range groups {
		selection = append(selection, r.channels(group))
	}
	r.manager.selectChannels(name, selection)
}

func (r *mmRig) await(what string, done func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(mmPatience); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			for _, e := range r.all(0) {
				r.t.Logf("%d %s %+v %+v %+v", e.Kind, e.Modem, e.Cell, e.Status, e.Text)
			}
			r.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// all returns the events of one kind so far, or every event for 0.
func (r *mmRig) all(kind EventKind) (events []Event) {
	r.locked(func() { events = slices.Clone(r.events) })
	return slices.DeleteFunc(events, func(e Event) bool { return kind != 0 && e.Kind != kind })
}

// status returns a modem's latest status, which is empty once it is removed.
func (r *mmRig) status(name Name) Status {
	for _, e := range slices.Backward(r.all(0)) {
		if e.Modem == name && e.Kind == Removed {
			break
		}
		if e.Modem == name && e.Kind == StatusChanged {
			return *e.Status
		}
	}
	return Status{}
}

// awaitState waits for a state with exactly the given problems, each with its fix.
func (r *mmRig) awaitState(name Name, state State, codes ...string) (status Status) {
	r.t.Helper()
	r.await(string(name)+" to be "+string(state), func() bool {
		status = r.status(name)
		return status.State == state && slices.EqualFunc(status.Problems, codes, func(p Problem, code string) bool {
			return p.Code == code && p.Text != "" && p.Fix != ""
		})
	})
	return status
}

func (r *mmRig) awaitRunning(running bool) (state managerState) {
	r.t.Helper()
	r.await("word of whether ModemManager runs", func() (ok bool) {
		r.locked(func() {
			if n := len(r.states); n > 0 {
				state, ok = r.states[n-1], r.states[n-1].Running == running
			}
		})
		return ok
	})
	return state
}

// awaitText returns the nth message, counting from 1.
func (r *mmRig) awaitText(n int) *Text {
	r.t.Helper()
	r.await("a message", func() bool { return len(r.all(TextHeard)) >= n })
	return r.all(TextHeard)[n-1].Text
}

func (r *mmRig) awaitCell(cell pdu.Cell, roaming Roaming) {
	r.t.Helper()
	r.await("the cell", func() bool {
		cells := r.all(CellChanged)
		return len(cells) > 0 && cells[len(cells)-1].Cell == cell && cells[len(cells)-1].Roaming == roaming
	})
}

// checked runs a check to its end, so that whatever was going to happen has.
func (r *mmRig) checked() {
	r.t.Helper()
	before := len(r.all(Checked))
	r.manager.check()
	r.await("the check", func() bool { return len(r.all(Checked)) > before })
}
