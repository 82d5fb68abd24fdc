package alert

import (
	"reflect"
	"slices"
	"time"

	"cbd/engine"
	"cbd/internal/client/words"
)

// A Toolkit puts a window on the screen. It calls the Window's methods as things happen.
type Toolkit interface {
	// Show draws a view, and calls Window.Drawn once that is on the screen.
	Show(View)
	// Raise puts the window over everything else again.
	Raise()
	// Close ends the program.
	Close()
}

// Options says what a Window works with.
type Options struct {
	Toolkit Toolkit
	Words   *words.Table
	// Report sends a report to the agent, and must not wait for it.
	Report func(Report)
	Now    func() time.Time
	// Layered says that the window is on the layer shell. For OverLock, see Status.
	Layered, OverLock bool
}

// A Window decides what is shown and what the buttons do. It is not safe for concurrent use.
type Window struct {
	toolkit Toolkit
	words   *words.Table
	report  func(Report)
	now     func() time.Time

	request Request
	// dismissed lists warnings that the agent has yet to take out of its requests.
	dismissed []Key
	// link is the one that is shown in full, in place of the text.
	link engine.Link

	shown    View
	shownKey Key
	guard    guard
	// awaitsDrawing says that the guard is to start again when the screen shows the view.
	// That may be much later, if the screen was off.
	awaitsDrawing bool

	status Status
	// expectsFocus is false for a layer surface until it has had the keyboard, because
	// the device may have none.
	expectsFocus bool
}

// New returns a window that shows nothing until its first request.
func New(o Options) *Window {
	return &Window{
		toolkit: o.Toolkit, words: o.Words, report: o.Report, now: o.Now,
		status: Status{OverLock: o.OverLock}, expectsFocus: !o.Layered,
	}
}

// Receive takes a request from the agent.
func (w *Window) Receive(r Request) {
	raise := w.request.Revision != 0 && r.Raises != w.request.Raises
	w.request = r
	if w.show() && raise {
		w.startGuard()
		w.toolkit.Raise()
	}
}

// LoseAgent keeps the warnings up, since no one may have read them. The sound has ended
// with the agent, and nothing is left to open links or to tell of the lock.
func (w *Window) LoseAgent() {
	w.request.Sounding, w.request.Locked = false, true
	w.show()
}

// Drawn says that the latest view is on the screen.
func (w *Window) Drawn() {
	if w.awaitsDrawing {
		w.awaitsDrawing = false
		w.guard.arm(w.now(), newsDelay)
	}
	w.status.Drawn = w.request.Revision
	w.report(Report{Status: w.status})
}

// Beat must be called every Heartbeat, from the loop that draws.
func (w *Window) Beat(focused bool) {
	w.expectsFocus = w.expectsFocus || focused
	w.status.Covered = w.expectsFocus && !focused && w.status.Drawn != 0
	w.report(Report{Status: w.status})
	// The time needs a date after midnight.
	if warnings := w.warnings(); len(warnings) > 0 && !reflect.DeepEqual(w.view(warnings), w.shown) {
		w.show()
	}
}

// Touch says that a finger, a mouse button or a key has gone down.
func (w *Window) Touch() { w.guard.touch(w.now()) }

// Press carries out a button's action, unless the tap was meant for something else.
// Silence and PutAway may also come from keys, whatever buttons there are.
func (w *Window) Press(b Button) {
	offered := b == w.shown.Main || slices.Contains(w.shown.Page.Buttons, b) ||
		b.Action == PutAway || b.Action == Silence && w.request.Sounding
	if !w.guard.allows(w.now()) || !offered {
		return
	}
	if b.Action != ShowLink && b.Action != Back {
		w.report(Report{Status: w.status, Action: b.Action, Seen: w.request.Revision, Key: w.shownKey, Link: b.Link})
	}
	switch b.Action {
	case Silence:
		w.request.Sounding = false
	case Dismiss:
		w.dismissed = append(w.dismissed, w.shownKey)
	case ShowLink, Back:
		w.link = b.Link
	case PutAway, Open, Text:
		w.request.Warnings = nil
	}
	w.show()
}

func (w *Window) warnings() []Warning {
	return slices.DeleteFunc(slices.Clone(w.request.Warnings), func(warning Warning) bool {
		return slices.Contains(w.dismissed, warning.Key)
	})
}

// show brings the toolkit up to date, and reports whether the window is still open.
func (w *Window) show() bool {
	warnings := w.warnings()
	if len(warnings) == 0 {
		w.toolkit.Close()
		return false
	}
	isNews := warnings[0].Key != w.shownKey
	if isNews || w.request.Locked {
		w.link = engine.Link{}
	}
	view := w.view(warnings)
	if isNews {
		w.startGuard()
	} else if view.Main != w.shown.Main || view.Later != w.shown.Later || !slices.Equal(view.Page.Buttons, w.shown.Page.Buttons) {
		w.guard.arm(w.now(), stepDelay)
	}
	w.shown, w.shownKey = view, warnings[0].Key
	w.toolkit.Show(view)
	return true
}

func (w *Window) startGuard() {
	w.guard.arm(w.now(), newsDelay)
	w.awaitsDrawing = true
}
