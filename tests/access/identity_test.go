package access

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"

	"cbd/dbusapi"
	"cbd/internal/simulator/testbed"
)

func TestOnlyTheDaemonsUserOwnsTheName(t *testing.T) {
	withUsers(t, func(s *system) {
		s.daemon.Stop()
		for _, u := range []user{root, member, stranger} {
			output, ok := s.run(u, s.binary, s.DaemonArgs("--state-dir", filepath.Join(s.Dir, u.name))...)
			if ok || !strings.Contains(output, "not allowed to own") {
				t.Errorf("a daemon run by %s said: %s", u.name, output)
			}
		}
	})
}

func TestAnyoneReadsMessagesButNotTheDatabase(t *testing.T) {
	withUsers(t, func(s *system) {
		s.broadcast("Flood warning")
		if output, _ := s.run(stranger, s.binary, "list"); !strings.Contains(output, "Flood warning") {
			t.Errorf("a stranger's listing is: %s", output)
		}
		files, _ := filepath.Glob(filepath.Join(s.StateDir, "*"))
		if len(files) == 0 {
			t.Fatal("there is no database")
		}
		// The files must be private even in a directory that someone has opened up.
		for _, mode := range []string{"u+r", "a+rx"} {
			s.run(root, "chmod", mode, s.StateDir)
			for _, file := range files {
				for _, u := range []user{daemon, member, stranger} {
					if output, ok := s.run(u, "head", "-c1", file); ok != (u.id == daemon.id) {
						t.Errorf("%s reading %s: success is %t: %q", u.name, file, ok, output)
					}
				}
			}
		}
	})
}

func TestClientsIgnoreASignalFromAnyoneButTheDaemon(t *testing.T) {
	withUsers(t, func(s *system) {
		watch := s.start(member, s.binary, "watch")
		watch.WaitOutput("Watching")
		relay := s.start(member, s.binary, "relay", "--device", "gate", "--state-dir", filepath.Join(s.Dir, "relay"), "--exec", "cat")
		relay.WaitOutput("following the daemon")
		recorder, witness := s.Record(), s.connect()
		witnessed := make(chan *dbus.Signal, 16)
		witness.Signal(witnessed)

		var names []string
		testbed.Check(t, witness.BusObject().Call("org.freedesktop.DBus.ListNames", 0).Store(&names))
		for _, name := range names {
			if strings.HasPrefix(name, ":") {
				s.run(stranger, "gdbus", "emit", "--system", "--dest", name, "-o", objectPath, "-s", dbusapi.Name+".MessageReceived",
					"{'Id': <uint64 7>, 'Kind': <'warning'>, 'Level': <'extreme'>, 'Text': <'Forged'>}")
			}
		}
		for arrived := false; !arrived; {
			select {
			case signal := <-witnessed:
				arrived = signal.Name == dbusapi.Name+".MessageReceived"
			case <-time.After(testbed.Patience):
				t.Fatal("the bus did not deliver the forged signal, so this test shows nothing")
			}
		}

		s.broadcast("Genuine")
		recorder.Expect("Genuine")
		for _, client := range []*testbed.Process{watch, relay} {
			if client.WaitOutput("Genuine"); strings.Contains(client.Stdout()+client.Stderr(), "Forged") {
				t.Errorf("%s took the forged signal", client.Cmd)
			}
		}
	})
}
