//go:build gtk

// Command cbd-alert is the warning window, which cbd agent starts. It draws what
// internal/client/alert decides, with GTK 3 and gtk-layer-shell.
package main

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/dbusapi"
	"cbd/internal/client/alert"
	"cbd/internal/client/words"
	"cbd/internal/version"
)

const usage = `cbd-alert is the window in which cbd agent shows public warnings. The agent starts it.
To see it, run: cbd drill`

// GTK must be used from one thread.
func init() { runtime.LockOSThread() }

func main() {
	switch {
	case len(os.Args) == 2 && os.Args[1] == "--version":
		fmt.Println(alert.Program, version.String())
	case len(os.Args) == 2 && (os.Args[1] == "--help" || os.Args[1] == "-h"):
		fmt.Println(usage)
	case len(os.Args) > 1 || isDevice(os.Stdin):
		fmt.Fprintln(os.Stderr, usage)
		os.Exit(2)
	default:
		run()
	}
}

func isDevice(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

func run() {
	signal.Ignore(syscall.SIGPIPE) // The warning stays up if the agent dies.
	table := words.FromEnvironment()
	s, err := openScreen(table.Direction())
	if err != nil {
		fail(err)
	}
	reporter := alert.NewReporter(os.Stdout)
	defer reporter.Close()
	s.window = alert.New(alert.Options{
		Toolkit: s, Words: table, Report: reporter.Report, Now: time.Now,
		Layered: s.isLayered(), OverLock: s.isOverLock(),
	})
	go func() {
		if err := alert.ReadRequests(os.Stdin, func(r alert.Request) { s.do(func() { s.window.Receive(r) }) }); err != nil {
			fail(err)
		}
		s.do(s.window.LoseAgent)
	}()
	go beat(s)
	go awaitSuccessor(s)
	s.run()
}

// beat has the drawing loop give its heartbeats. A window that has hung must not go on
// covering the screen, even when there is no agent left to end it.
func beat(s *screen) {
	watchdog := time.AfterFunc(time.Minute, func() { fail(fmt.Errorf("no answer from the drawing loop for %v", 2*alert.HungAfter)) })
	for range time.Tick(alert.Heartbeat) {
		s.do(func() {
			watchdog.Reset(2 * alert.HungAfter)
			s.window.Beat(s.isFocused())
		})
	}
}

// awaitSuccessor closes a window that has outlived its agent, once the next agent opens one.
func awaitSuccessor(s *screen) {
	conn, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil || conn.Auth(nil) != nil || conn.Hello() != nil {
		return // The worst that follows is a second window to dismiss.
	}
	signals := make(chan *dbus.Signal, 8)
	conn.Signal(signals)
	const flags = dbus.NameFlagAllowReplacement | dbus.NameFlagReplaceExisting | dbus.NameFlagDoNotQueue
	if _, err := conn.RequestName(dbusapi.Name+".Alert", flags); err != nil {
		return
	}
	for event := range signals {
		if event.Sender == "org.freedesktop.DBus" && event.Name == "org.freedesktop.DBus.NameLost" {
			s.do(s.Close)
		}
	}
}

func fail(err error) {
	fmt.Fprintf(os.Stderr, "%s: %v\n", alert.Program, err)
	os.Exit(1)
}
