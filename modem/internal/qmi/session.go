package qmi

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"cbd/internal/plain"
	"cbd/internal/qrtr"
	"cbd/modem/internal/source"
)

// A task is a set of things for a session to do.
type task uint32

const (
	taskStatus   task = 1 << iota // only publish the status
	taskChannels                  // read the list, and mend it
	taskCell                      // ask for the cell
	taskResume                    // do that before all else
	taskRetry                     // go through the whole set-up
	taskCheck                     // likewise, and report Checked
	taskSetUp                     // likewise, for a modem that may have forgotten all
)

func (t task) has(some task) bool { return t&some != 0 }

// An observation is what the reader has learnt of the modem.
type observation struct {
	// listed says that the name service has named all its servers.
	listed                       bool
	modem                        modem
	radioOff, unregistered, onNR bool
	card                         cardState
	// losses counts the latest broadcasts in a row that could not be read.
	losses int
}

func (o observation) offers(service qrtr.Service) bool {
	_, offered := o.modem[service]
	return offered
}

// A session is the life of one socket, which outlasts restarts of the modem.
type session struct {
	*Source
	socket *qrtr.Socket
	// end closes the socket for a reason, and then ended is closed.
	end   context.CancelCauseFunc
	ended <-chan struct{}
	// Each of these is full while a goroutine has its turn.
	sendTurn, cellReportsTurn chan struct{}
	// servingSystemOnly is set for a modem that is too old for getSystemInfo.
	servingSystemOnly atomic.Bool

	mu              sync.Mutex
	seen            observation
	pending         map[transaction]pendingCall
	lastTransaction transaction

	// failures holds why a service is not set up. It belongs to serve.
	failures map[qrtr.Service]error
}

func newSession(s *Source, socket *qrtr.Socket) *session {
	return &session{
		Source: s, socket: socket, sendTurn: make(chan struct{}, 1), cellReportsTurn: make(chan struct{}, 1),
		pending: map[transaction]pendingCall{}, failures: map[qrtr.Service]error{},
	}
}

func (s *session) observed() observation {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.seen
}

// observe changes the observation with s.mu held, and has the status follow.
func (s *session) observe(change func(*observation)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.seen)
	s.plan(taskStatus)
}

// run serves the socket until it fails or ctx ends, closes it, and says why.
func (s *session) run(ctx context.Context) error {
	ctx, s.end = context.WithCancelCause(ctx)
	s.ended = ctx.Done()
	s.session.Store(s)
	defer s.session.Store(nil)

	var reading sync.WaitGroup
	reading.Go(func() { s.end((&reader{session: s}).run()) })
	s.serve(ctx)
	s.socket.Close()
	reading.Wait()
	return context.Cause(ctx)
}

func (s *session) serve(ctx context.Context) {
	check := time.NewTimer(s.interval)
	defer check.Stop()
	// Nothing is done before the list of servers has come, or this time has passed.
	retry, waiting := time.After(s.patience.reply), true
	for retries := 0; ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-s.wake:
		case <-check.C:
			s.tasks.Or(uint32(taskCheck))
		case <-retry:
			retry, waiting = nil, false
			s.tasks.Or(uint32(taskRetry))
		}
		if waiting = waiting && !s.observed().listed; waiting {
			continue
		}
		todo := task(s.tasks.Swap(0))
		if s.work(ctx, todo); ctx.Err() != nil {
			return
		}
		s.publish(s.describe())
		if todo.has(taskCheck) {
			s.emit(source.Event{Kind: source.Checked})
			check.Reset(s.interval)
		}
		if todo.has(taskSetUp) || !s.mayMend() {
			retry, retries = nil, 0
		}
		if retry == nil && s.mayMend() {
			retry = time.After(s.backOff(retries))
			retries++
		}
	}
}

// mayMend reports whether trying again may end a failure. The name service tells when
// a service comes, and the periodic check is enough for one that lacks a request.
func (s *session) mayMend() bool {
	for _, err := range s.failures {
		if err != nil && !errors.Is(err, errAbsent) && !isUnsupported(err) {
			return true
		}
	}
	return false
}

// work does one round of tasks. Every step can be repeated without harm, so a check is
// the same as a set-up.
func (s *session) work(ctx context.Context, todo task) {
	if todo.has(taskSetUp) {
		s.list.forget()
		s.record.ring.BeginSetUp()
	}
	if todo.has(taskResume) {
		s.failures[qrtr.NAS] = s.setUpNetwork(ctx) // first, since pages are judged by the cell
	}
	whole := todo.has(taskSetUp | taskCheck | taskRetry)
	switch {
	case whole, todo.has(taskChannels) && s.failures[qrtr.WMS] != nil:
		s.failures[qrtr.WMS] = s.setUpMessages(ctx, todo.has(taskCheck))
	case todo.has(taskChannels):
		s.failures[qrtr.WMS] = s.selectChannels(ctx, false)
	}
	if s.failures[qrtr.WMS] != nil && whole && s.status.State == source.Listening {
		s.publish(s.describe()) // the other services may be as slow to fail
	}
	if whole {
		s.failures[qrtr.DMS] = s.setUpDevice(ctx, todo.has(taskSetUp))
	}
	switch {
	case todo.has(taskResume):
	case whole:
		s.failures[qrtr.NAS] = s.setUpNetwork(ctx)
	case todo.has(taskCell) && s.failures[qrtr.NAS] == nil:
		s.failures[qrtr.NAS] = s.askCell(ctx)
	}
	if whole {
		s.failures[qrtr.UIM] = s.setUpCard(ctx)
	}
	if s.list.result != nil {
		s.record.ring.EndSetUp()
	}
}

// optional returns nil for a refusal, of a request that the source can do without.
func optional(_ message, err error) error {
	if isRefusal(err) {
		return nil
	}
	return err
}

func (s *session) setUpMessages(ctx context.Context, checking bool) error {
	const tagNewMessages, tagServiceReady, tagBroadcastConfig = 0x10, 0x13, 0x14
	if _, err := s.call(ctx, reportMessages, one(tagNewMessages, 1)); err != nil {
		return err
	}
	if err := optional(s.call(ctx, reportSettings, one(tagServiceReady, 1), one(tagBroadcastConfig, 1))); err != nil {
		return err
	}
	return s.selectChannels(ctx, checking)
}

func (s *session) selectChannels(ctx context.Context, checking bool) error {
	selection := s.selection.Load()
	if selection == nil {
		return nil
	}
	return s.list.apply(ctx, s, *selection, checking)
}

func (s *session) setUpDevice(ctx context.Context, afresh bool) error {
	if err := optional(s.call(ctx, reportMode, one(tagReportedMode, 1))); err != nil {
		return err
	}
	_, err := s.call(ctx, getMode)
	if err == nil && (afresh || s.record.named.Load() == nil) {
		model := strings.TrimSpace(s.askText(ctx, getManufacturer) + " " + s.askText(ctx, getModel))
		s.record.named.Store(&identity{model, s.askText(ctx, getRevision)})
	}
	return err
}

// askText returns the modem's own words, or "" if it gives none.
func (s *session) askText(ctx context.Context, r request) string {
	const longest = 200
	m, _ := s.call(ctx, r)
	text := m.get(0x01).rest
	return strings.TrimSpace(plain.Line(strings.ToValidUTF8(string(text[:min(len(text), longest)]), "\ufffd")))
}

func (s *session) setUpNetwork(ctx context.Context) error {
	reportsErr := s.switchCellReports(ctx)
	if reportsErr != nil && !isRefusal(reportsErr) {
		return reportsErr
	}
	err := s.askCell(ctx)
	if isUnsupported(err) && !s.servingSystemOnly.Swap(true) {
		return s.setUpNetwork(ctx)
	}
	return cmp.Or(err, reportsErr)
}

// askCell leaves the responses to the reader.
func (s *session) askCell(ctx context.Context) error {
	question := getSystemInfo
	if s.servingSystemOnly.Load() {
		question = getServingSystem
	}
	_, err := s.call(ctx, question)
	if err == nil && s.observed().onNR {
		err = optional(s.call(ctx, getCellLocation))
	}
	return err
}

// switchCellReports has the one kind of report on that is used, and none during sleep.
func (s *session) switchCellReports(ctx context.Context) error {
	const tagServingSystem, tagSystemInfo = 0x13, 0x18
	select {
	case s.cellReportsTurn <- struct{}{}:
		defer func() { <-s.cellReportsTurn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	var on byte
	if !s.asleep.Load() {
		on = 1
	}
	arguments := []tlv{one(tagServingSystem, 0), one(tagSystemInfo, on)}
	if s.servingSystemOnly.Load() {
		arguments = []tlv{one(tagServingSystem, on)}
	}
	_, err := s.call(ctx, reportCells, arguments...)
	return err
}

func (s *session) setUpCard(ctx context.Context) error {
	const tagEvents, cardStatusEvents = 0x01, 1
	if err := optional(s.call(ctx, reportCard, one(tagEvents, cardStatusEvents, 0, 0, 0))); err != nil {
		return err
	}
	_, err := s.call(ctx, getCardStatus)
	return err
}
