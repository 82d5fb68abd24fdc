package sim

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbd/internal/simulator/modemsim"
	"cbd/pdu"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 20 * time.Second

type refusal string

func (r refusal) Error() string { return "the modem said " + string(r) }
func (refusal) Refused() bool   { return true }

// commanderFunc makes a Commander of a function.
type commanderFunc func(line string) ([]string, error)

func (f commanderFunc) Command(_ context.Context, line string) ([]string, error) { return f(line) }

// A rig is a simulated modem on a pty, with a ledger in memory. It is both the
// Commander and the Ledger of the Keepers that it makes.
type rig struct {
	t     *testing.T
	modem *modemsim.Modem
	port  *os.File
	input *bufio.Reader
	// step is called before and after each command and each write to the ledger.
	// An error fails that call.
	step func(what string, done bool) error

	mu          sync.Mutex
	claims      map[ICCID][]Claim
	reports     []Status
	undelivered []pdu.Page
}

func newRig(t *testing.T, personality string) *rig {
	t.Helper()
	m, err := modemsim.Start(modemsim.Options{Personality: personality})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	port, err := os.OpenFile(m.Path(), os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { port.Close() })
	r := &rig{t: t, modem: m, port: port, input: bufio.NewReader(port)}
	if _, err := r.exchange("AT+CMEE=1"); err != nil {
		t.Fatal(err)
	}
	return r
}

// fresh forgets everything, and inserts a card whose EF_CBMI holds list.
func (r *rig) fresh(opts modemsim.CardOptions, list ...pdu.Channel) *modemsim.Card {
	r.step, r.claims, r.reports, r.undelivered = nil, map[ICCID][]Claim{}, nil, nil
	card := newSimulatedCard(opts, list...)
	r.modem.InsertCard(card)
	return card
}

func newSimulatedCard(opts modemsim.CardOptions, list ...pdu.Channel) *modemsim.Card {
	card := modemsim.NewCard(opts)
	if len(list) > 0 {
		card.SetFile(modemsim.FileCBMI, modemsim.Slots(0, list...))
	}
	return card
}

func (r *rig) exchange(line string) (lines []string, err error) {
	if err := r.port.SetDeadline(time.Now().Add(patience)); err != nil {
		return nil, err
	}
	fmt.Fprint(r.port, line+"\r")
	for echoed := false; ; {
		text, err := r.input.ReadString('\n')
		switch text = strings.TrimSpace(text); {
		case err != nil:
			return nil, err
		case !echoed || text == "":
			echoed = echoed || text == line
		case text == "OK":
			return lines, nil
		case strings.Contains(text, "ERROR"):
			return nil, refusal(text)
		default:
			lines = append(lines, text)
		}
	}
}

func (r *rig) stepped(what string, do func() error) error {
	if r.step == nil {
		return do()
	}
	if err := r.step(what, false); err != nil {
		return err
	}
	err := do()
	if err := r.step(what, true); err != nil {
		return err
	}
	return err
}

func (r *rig) Command(_ context.Context, line string) (lines []string, err error) {
	err = r.stepped(line, func() (err error) {
		lines, err = r.exchange(line)
		return err
	})
	return lines, err
}

func (r *rig) Claims(_ context.Context, card ICCID) ([]Claim, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.claims[card]), nil
}

func (r *rig) SetClaims(_ context.Context, card ICCID, claims []Claim) error {
	return r.stepped("ledger", func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.claims[card] = claims
		return nil
	})
}

func (r *rig) keeper() *Keeper {
	k := NewKeeper(r, r, func(s Status) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.reports = append(r.reports, s)
	}, func(p pdu.Page) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.undelivered = append(r.undelivered, p)
	})
	k.pause = time.Microsecond
	return k
}

// run runs k until the test ends or stop is called.
func (r *rig) run(k *Keeper) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { k.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	r.t.Cleanup(stop)
	return stop
}

// finish does what Run does after a Refresh, until nothing is left to retry.
func finish(k *Keeper) {
	for k.retries = 0; k.update(context.Background()) != nil; {
		k.mail.takeStale()
	}
}

func want(k *Keeper, channels ...pdu.Channel) {
	k.Want(pdu.ChannelsOf(channels...))
	finish(k)
}

func summary(s Status) string {
	text := fmt.Sprintf("operator=%s written=%s", s.Operator, s.Written)
	if len(s.Download) > 0 {
		text += " download=" + s.Download.String()
	}
	for _, p := range s.Problems {
		text += " " + p.Code
	}
	return text
}

func (r *rig) latest() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.reports) == 0 {
		return Status{Problems: []Problem{{Code: "nothing reported"}}}
	}
	return r.reports[len(r.reports)-1]
}

func (r *rig) hasStatus(want string) {
	r.t.Helper()
	equal(r.t, "status", summary(r.latest()), want)
}

func (r *rig) awaitStatus(want string) {
	r.t.Helper()
	for deadline := time.Now().Add(patience); summary(r.latest()) != want && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	r.hasStatus(want)
}

// list returns a card's EF_CBMI as in "50 - 60", with a dash for an unused slot.
func list(card *modemsim.Card) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(parseSlots(card.File(modemsim.FileCBMI))), "[]"), "65535", "-")
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s\n got: %v\nwant: %v", what, got, want)
	}
}

var errTimeout = errors.New("timed out")

func isUpdate(what string) bool { return strings.HasPrefix(what, "AT+CRSM=214") }

type (
	options = modemsim.CardOptions
	files   = map[modemsim.FileID][]byte
)
