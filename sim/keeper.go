package sim

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"cbd/internal/health"
	"cbd/pdu"
)

const (
	// firstPause is the wait before the first retry. It doubles each time.
	firstPause = 100 * time.Millisecond
	// maxRetries makes the waits add up to about 25 seconds.
	maxRetries = 8
	// lastUserChannel is the highest that a user may choose (TS 23.041 9.4.1.2.2).
	lastUserChannel pdu.Channel = 999
)

// A Keeper looks after whichever card is in one modem. Want, Refresh and Download
// never block, and may be called from any goroutine.
type Keeper struct {
	modem       Commander
	ledger      Ledger
	report      func(Status)
	undelivered func(pdu.Page)
	pause       time.Duration
	mail        mailbox

	// The rest belongs to Run.
	card       *card
	doubtful   bool // card may no longer be the one in the modem
	numberless bool // the card gave no number when last asked
	strayWrite bool // the last write may have gone to the next card
	wanted     pdu.Channels
	failures   int // of update, in a row
	retries    int // since the last request
	reported   *Status

	readErr, writeErr, downloadErr error
}

// NewKeeper returns a Keeper that does nothing until it is Run. It calls report
// whenever the Status changes, and undelivered for a page given to Download that
// surely did not reach the card. Both are called from Run, which waits for them.
func NewKeeper(c Commander, l Ledger, report func(Status), undelivered func(pdu.Page)) *Keeper {
	return &Keeper{
		modem: c, ledger: l, report: report, undelivered: undelivered,
		pause: firstPause, mail: mailbox{wake: make(chan struct{}, 1), stale: true}, card: newCard(c),
	}
}

// Want names the channels that the user has switched on; those above 999 are
// ignored. Until the first call, nothing on the card is written or cleared.
func (k *Keeper) Want(channels pdu.Channels) {
	k.mail.want(channels.Without(pdu.Channels{{First: lastUserChannel + 1, Last: unused}}))
}

// Refresh has the card read again, after a card event or as a periodic check.
func (k *Keeper) Refresh() { k.mail.refresh() }

// Download queues a page for the card. It is sent only if its channel is in
// Status.Download when its turn comes.
func (k *Keeper) Download(page pdu.Page) { k.mail.enqueue(page) }

// Run reads the card and then does what it is asked, until ctx is done. Pages
// still queued by then are reported as undelivered.
func (k *Keeper) Run(ctx context.Context) {
	defer k.abandonDownloads()
	var retry <-chan time.Time
	due, downloaded := false, false
	for ctx.Err() == nil {
		if k.mail.takeStale() {
			due, k.retries = true, 0
		}
		if due {
			retry, due, downloaded = k.update(ctx), false, false
		}
		if k.downloadNext(ctx) {
			downloaded = true
			continue
		}
		if due = downloaded; due {
			continue
		}
		select {
		case <-ctx.Done():
		case <-k.mail.wake:
		case <-retry:
			due = true
		}
	}
}

// update reads the card and writes what is wanted. If that should be tried again
// unasked, it returns a channel that says when.
func (k *Keeper) update(ctx context.Context) (retry <-chan time.Time) {
	k.readErr = k.read(ctx)
	if k.doubtful {
		k.writeErr = nil
	} else if k.writeErr = k.write(ctx); isAny(k.writeErr, errAbsent, errLocked) {
		k.readErr, k.writeErr = errChanged, nil // the next reading says what happened
	}
	if !isTemporary(k.readErr) && !isTemporary(k.writeErr) {
		k.failures, k.retries = 0, 0
	} else if k.failures++; k.retries < maxRetries {
		retry = time.After(k.pause << k.retries)
		k.retries++
	}
	k.publish(ctx)
	return retry
}

func isTemporary(err error) bool { return err != nil && !isLasting(err) }

// read brings k.card up to date, as far as it can.
func (k *Keeper) read(ctx context.Context) error {
	k.doubtful = true
	iccid, err := k.card.identify(ctx)
	if outOfReach(err) {
		return k.lose(err)
	}
	again := k.numberless
	if k.numberless = err != nil; k.numberless && !again {
		// It takes more than one bad answer to show that a card has no number.
		return errGarbled
	}
	current := k.card
	if iccid != current.iccid {
		current = newCard(k.modem)
		current.iccid, current.suspect, k.strayWrite = iccid, k.strayWrite, false
		if !k.numberless {
			k.card, k.downloadErr = current, nil
		}
	}
	next, err := current.reread(ctx, errors.Is(k.readErr, errVanished))
	// The old card, having a bad moment, also gives no number and no files.
	if next == nil || err != nil && current != k.card {
		return k.lose(err)
	}
	k.card, k.doubtful = next, false
	return err
}

// lose forgets a card that has been taken out, and returns err.
func (k *Keeper) lose(err error) error {
	if errors.Is(err, errAbsent) {
		k.card, k.downloadErr = newCard(k.modem), nil
	}
	k.card.refusal = nil
	return err
}

func (k *Keeper) write(ctx context.Context) error {
	if err := k.loadClaims(ctx); err != nil {
		return err
	}
	wanted, decided := k.mail.wish()
	if !decided {
		return nil
	}
	if !slices.Equal(wanted, k.wanted) {
		k.wanted, k.card.refusal = wanted, nil
	}
	if _, needed, err := k.card.nextChange(wanted); needed && err == nil {
		if isLasting(k.writeErr) {
			k.writeErr = nil
		}
		// The operator's channels need not wait for the writing.
		k.publish(ctx)
	}
	return k.writeList(ctx, wanted)
}

// publish reports the status if it has changed.
func (k *Keeper) publish(ctx context.Context) {
	s := k.card.status()
	if k.doubtful {
		s.IgnoreWarningsAtHome, s.IgnoreWarningsVisiting = false, false // in doubt, warn
	}
	s.Problems = k.problems()
	nothingYet := k.reported == nil && k.doubtful && len(s.Problems) == 0
	if ctx.Err() == nil && !nothingYet && !reflect.DeepEqual(&s, k.reported) {
		k.reported = &s
		k.report(s)
	}
}

// problems leaves out a failure that the next retries may well mend.
func (k *Keeper) problems() (problems []Problem) {
	matters := func(err error) bool {
		if errors.Is(err, errChanged) { // as it does with each line of a restart
			return k.failures > maxRetries
		}
		return isLasting(err) || err != nil && k.failures > 2
	}
	if matters(k.readErr) {
		problems = append(problems, readProblem(k.readErr))
	}
	if matters(k.writeErr) {
		add, remove := k.card.differences(k.wanted)
		problems = append(problems, writeProblem(add.Union(remove), k.writeErr))
	}
	if k.card.suspect {
		problems = append(problems, problem(health.SIMSwapped))
	}
	if k.downloadErr != nil {
		problems = append(problems, problem(health.SIMDownload, k.downloadErr.Error()))
	}
	return problems
}
