package agent

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/godbus/dbus/v5"

	"cbd/internal/simulator/testbed"
)

const (
	notifications                     = "org.freedesktop.Notifications"
	notificationsPath dbus.ObjectPath = "/org/freedesktop/Notifications"

	expired, dismissed, withdrawn uint32 = 1, 2, 3
)

type serverOptions struct {
	phosh bool
	// capabilities are by default body, body-markup and actions.
	capabilities []string
	// hangOn makes Notify hang for a summary, and refusals is how many calls fail.
	hangOn   string
	refusals int
}

// A server stands in for a notification server.
type server struct {
	rig  *rig
	conn *dbus.Conn
	serverOptions

	mu      sync.Mutex
	showing map[uint32]note
	lastID  uint32
	// hung counts the calls that it never answered.
	hung int
}

type note struct {
	id            uint32
	summary, body string
	actions       []string // the names
	hints         map[string]dbus.Variant
	timeout       int32
}

func (n note) hint(name string) string { return fmt.Sprint(n.hints[name].Value()) }
func (n note) offers() string          { return strings.Join(n.actions, " ") }

func (r *rig) startServer(options serverOptions) *server {
	s := &server{rig: r, serverOptions: options, showing: map[uint32]note{}}
	if s.capabilities == nil {
		s.capabilities = []string{"body", "body-markup", "actions"}
	}
	vendor := map[bool]string{true: "Phosh", false: "Test"}[s.phosh]
	r.connect(notifications, func(conn *dbus.Conn) {
		s.conn = conn
		r.export(conn, notificationsPath, notifications, methods{
			"GetCapabilities":      func() ([]string, *dbus.Error) { return s.capabilities, nil },
			"GetServerInformation": func() (_, _, _, _ string, _ *dbus.Error) { return "Stand-in", vendor, "1", "1.2", nil },
			"Notify":               s.notify,
			"CloseNotification":    func(id uint32) *dbus.Error { s.close(id, withdrawn); return nil },
		})
	})
	return s
}

func (s *server) notify(_ string, id uint32, _, summary, body string, actions []string, hints map[string]dbus.Variant, timeout int32) (uint32, *dbus.Error) {
	if summary == s.hangOn {
		s.locked(func() { s.hung++ })
		<-s.conn.Context().Done()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.refusals--; s.refusals >= 0 {
		return 0, dbus.NewError(notifications+".Error.ExcessNotificationGeneration", nil)
	}
	if _, replaces := s.showing[id]; !replaces {
		s.lastID++
		id = s.lastID
	}
	n := note{id: id, summary: summary, body: body, hints: hints, timeout: timeout}
	for pair := range slices.Chunk(actions, 2) {
		n.actions = append(n.actions, pair[0])
	}
	s.showing[id] = n
	return id, nil
}

func (s *server) locked(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

func (s *server) close(id, reason uint32) {
	s.locked(func() { delete(s.showing, id) })
	_ = s.conn.Emit(notificationsPath, notifications+".NotificationClosed", id, reason) // fails once the test is over
}

func (s *server) notes() (notes []note) {
	s.locked(func() { notes = slices.Collect(maps.Values(s.showing)) })
	return notes
}

// posts returns how many notes it has ever shown.
func (s *server) posts() (n uint32) {
	s.locked(func() { n = s.lastID })
	return n
}

func (s *server) find(text string, actions ...string) (note, bool) {
	for _, n := range s.notes() {
		lacks := func(action string) bool { return !slices.Contains(n.actions, action) }
		if strings.Contains(n.summary+"\n"+n.body, text) && !slices.ContainsFunc(actions, lacks) {
			return n, true
		}
	}
	return note{}, false
}

func (s *server) shows(text string) bool {
	_, found := s.find(text)
	return found
}

// wait returns the note that has text and some actions, once there is one.
func (s *server) wait(text string, actions ...string) (n note) {
	s.rig.T.Helper()
	s.rig.eventually(fmt.Sprintf("a note with %q and the actions %q", text, actions), func() (found bool) {
		n, found = s.find(text, actions...)
		return found
	})
	return n
}

func (s *server) waitGone(text string) {
	s.rig.T.Helper()
	s.rig.eventually(fmt.Sprintf("the note with %q to go", text), func() bool { return !s.shows(text) })
}

// press presses a button of the note with text. Like dunst, it then closes the note and
// calls that a dismissal.
func (s *server) press(text, action string) {
	s.rig.T.Helper()
	s.invoke(s.wait(text, action), action)
}

func (s *server) invoke(n note, action string) {
	s.locked(func() { delete(s.showing, n.id) })
	testbed.Check(s.rig.T, s.conn.Emit(notificationsPath, notifications+".ActionInvoked", n.id, action))
	s.close(n.id, dismissed)
}

func (s *server) dismiss(text string) {
	s.rig.T.Helper()
	s.close(s.wait(text).id, dismissed)
}
