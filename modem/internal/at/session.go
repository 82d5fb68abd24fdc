package at

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cbd/internal/health"
	"cbd/modem/internal/source"
)

// silentRounds is how often a modem may fail to answer before its port is first
// reopened, which may revive it and lets "auto" try another port. That takes
// over 20 s, which some u-blox modems need to start.
const silentRounds = 5

// A session is the life of one open port: it sets the modem up, keeps it so,
// and passes other packages' commands on.
type session struct {
	dialogue
	requests chan request

	model     string
	vendor    vendor
	greeted   bool // the modem has been identified and its extras switched on
	ready     bool // the last set-up went through
	failure   *source.Problem
	failures  int // rounds in a row that left something to retry
	silences  int // rounds in a row with no answer and no page
	pagesSeen uint64
	turn      int // how often the port has been reopened for silence

	routing      routing
	showsRouting bool // the modem has answered AT+CNMI? at least once
	due          []savedChange
	list         channelList
	listed       *listResult // nil until a selection has been written
	reports      [domainCount]cellReports
	radio        radio
	storage      storage
	// switches are the commands that the modem has taken and that cannot be read back.
	switches   []string
	cardNumber cardNumber
	// suspect says that the latest set-up followed a new sign of change, or found one.
	suspect bool
}

type request struct {
	run   func() ([]string, error)
	reply chan<- reply
}

type reply struct {
	lines []string
	err   error
}

func newSession(u *Unit, port *Port, model string, turn int) *session {
	s := &session{
		dialogue: dialogue{unit: u, port: port, receiver: newReceiver(u)},
		requests: make(chan request),
		model:    model,
		turn:     turn,
	}
	s.list.modem = &s.dialogue
	return s
}

// run serves the port until it fails or ctx ends, closes it, and says why.
func (s *session) run(ctx context.Context) error {
	closed := make(chan struct{})
	s.closed = closed
	if last := s.unit.status; s.turn > 0 && last.State == source.Failed {
		s.failure = &last.Problems[0] // reopening has proved nothing yet
	}
	s.unit.publish(s.status())
	s.unit.session.Store(s)
	defer s.unit.session.Store(nil)

	var readErr error
	go func() {
		defer close(closed)
		readErr = s.receiver.run(s.port.File)
	}()
	stop := context.AfterFunc(ctx, s.port.Release)
	defer stop()

	err := s.serve()
	s.port.Release()
	<-closed
	if errors.Is(err, errPortClosed) {
		return fmt.Errorf("the line was lost (%w)", readErr)
	}
	return err
}

func (s *session) serve() error {
	interval := s.unit.owner.config.CheckInterval
	check := time.NewTimer(interval)
	defer check.Stop()
	var retry, reread <-chan time.Time
	for todo := taskRetry; ; {
		todo |= s.unit.tasks.take()
		doubted, due := s.nextDoubt()
		if due {
			todo |= taskDoubt
		}
		if todo != 0 {
			s.work(todo)
			if errors.Is(s.broken, errPortClosed) || s.silences >= silentRounds+s.turn {
				return s.broken
			}
			s.unit.publish(s.status())
			if todo.has(taskCheck) {
				s.unit.emit(source.Event{Kind: source.Checked})
				check.Reset(interval)
			} else if due {
				s.reportDoubtedCheck()
			}
			retry, reread = s.nextRetry(todo, retry), s.nextReread(reread)
			todo = 0
			continue
		}
		select {
		case <-s.closed:
			return errPortClosed
		case <-s.unit.tasks.wake:
		case <-doubted:
		case <-check.C:
			todo = taskCheck
		case <-retry:
			todo, retry = taskRetry, nil
		case <-reread:
			todo, reread = taskStored, nil
		case r := <-s.requests:
			lines, err := r.run()
			r.reply <- reply{lines, err}
			if s.broken != nil && s.ready {
				s.recordOutcome(err)
				s.unit.publish(s.status())
				todo = taskRetry
			}
		}
	}
}

// nextDoubt reports whether a sign of change has made a check due, or else when it will.
// Sleep stops the wait: a reply could wake the device, and waking has it checked anyway.
func (s *session) nextDoubt() (later <-chan time.Time, due bool) {
	doubts, now := s.receiver.doubts, time.Now()
	if s.receiver.echoReturned.Load() && s.ready {
		doubts.note(signEcho, false)
	}
	switch wait, wanted := doubts.wait(now); {
	case wanted && wait == 0:
		doubts.spend(now)
		return nil, true
	case wanted && !s.unit.owner.asleep.Load():
		return time.After(wait), false
	}
	return nil, false
}

// reportDoubtedCheck has the card read again after a check that nobody asked for. That
// takes many commands, so it is not done for mere chatter, nor while the device sleeps.
func (s *session) reportDoubtedCheck() {
	if !s.unit.owner.asleep.Load() && (s.suspect || s.cardIsAnother()) {
		s.unit.emit(source.Event{Kind: source.Checked})
	}
}

// nextReread returns when to try again for the broadcasts that are still in the modem.
func (s *session) nextReread(current <-chan time.Time) <-chan time.Time {
	switch {
	case !s.ready || !s.storage.unfinished():
		s.storage.rounds = 0
		return nil
	case current != nil && s.storage.rounds > 0:
		return current
	}
	s.storage.rounds++
	return time.After(s.unit.owner.Patience.backOff(s.storage.rounds - 1))
}

// nextRetry returns when to try again what the round has left undone.
func (s *session) nextRetry(done task, current <-chan time.Time) <-chan time.Time {
	const networkTries = 5 // some modems never name the network
	if done.has(taskBoot | taskCard) {
		s.failures, current = 0, nil
	}
	unnamed := s.receiver.cells.unnamed.Load()
	switch {
	case s.ready && !unnamed:
		s.failures = 0
		return nil
	case current != nil:
		return current
	case s.ready && s.failures >= networkTries:
		return nil
	}
	s.failures++
	return time.After(s.unit.owner.Patience.backOff(s.failures - 1))
}

// work does one round of tasks.
func (s *session) work(todo task) {
	s.broken = nil
	now := time.Now()
	s.receiver.lastRound.Store(&now)
	s.receiver.silent.Store(false)
	if todo.has(taskBoot) {
		s.inStep, s.greeted, s.failure, s.listed = false, false, nil, nil
		s.routing, s.storage = routing{}, storage{}
		s.receiver.stored.clear()
	}
	if todo.has(taskBoot | taskCard) {
		s.ready = false
		s.list.forget()
		s.unit.publish(s.status())
	}

	if todo.has(taskResume) && s.ready {
		s.askCell() // first, since pages are judged by the cell and a check is slow
	}

	var err error
	radioBefore := s.radio
	// A new selection has it all checked: a list is of no use to a modem that has lost the rest.
	whole := !s.ready || todo.has(taskCheck|taskDoubt|taskChannels)
	if whole {
		err = s.setUp()
		todo |= taskCell | taskStored
	}
	if todo.has(taskCell) {
		s.askCell()
	}
	if todo.has(taskCell | taskNetwork | taskRetry) {
		s.askNetwork()
	}
	if todo.has(taskCell|taskCoverage) || s.radio.off {
		s.askRadio()
	}
	if todo.has(taskStored) {
		s.fetchStored()
	}
	if whole {
		s.askPowerSaving()
	}
	if s.radio != radioBefore {
		s.receiver.doubts.confirm(time.Now())
	}
	s.recordOutcome(err)
}

// recordOutcome records how a round ended.
func (s *session) recordOutcome(err error) {
	card := cardBlameless
	if err != nil {
		card = s.blameCard(err)
	}
	s.ready = err == nil && s.broken == nil
	// A port that still delivers pages is never reopened: one might be lost.
	if pages := s.unit.count.pages.Load(); !errors.Is(s.broken, errSilent) || pages != s.pagesSeen {
		s.silences, s.pagesSeen = 0, pages
	}
	switch {
	case errors.Is(s.broken, errSilent):
		// It may come back with its settings gone.
		problem := health.New(health.NoAnswer, s.port.path)
		s.failure, s.greeted = &problem, false
		s.silences++
		s.receiver.silent.Store(true)
	case s.broken != nil:
		s.failure, s.listed = nil, nil
	case err != nil:
		// Whatever stopped this may have stopped the vendor's commands too.
		problem := setupProblem(err, card)
		s.failure, s.greeted = &problem, false
	default:
		s.failure = nil
	}
}

func (s *session) status() source.Status {
	status := source.Status{State: source.Starting, Device: s.port.path, Model: s.model, Commands: s.answered && !errors.Is(s.broken, errSilent)}
	if s.failure != nil {
		status.State, status.Problems = source.Failed, []source.Problem{*s.failure}
	} else if s.listed != nil {
		s.listed.describe(&status)
		if !s.showsRouting && !s.listed.blind { // which has said so already
			status.Problems = append(status.Problems, health.New(health.ChannelsUnverified))
		}
		s.radio.describe(&status, &s.receiver.cells)
		s.receiver.losses.describe(&status)
	}
	if s.storage.failing() && s.failure == nil {
		status.Problems = append(status.Problems, health.New(health.StoredUnread))
	}
	for _, change := range s.due {
		status.Advice = append(status.Advice, change.advice())
		if change.problem.Code != "" {
			status.State, status.Problems = source.Failed, append(status.Problems, change.problem)
		}
	}
	return status
}

// submit has the session's goroutine call run between its own commands.
func (s *session) submit(ctx context.Context, run func() ([]string, error)) ([]string, error) {
	replies := make(chan reply, 1)
	select {
	case s.requests <- request{run, replies}:
	case <-s.closed:
		return nil, errPortClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	select {
	case r := <-replies:
		return r.lines, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
