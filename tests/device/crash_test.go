package device

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// A manager is the option that makes systemctl talk to one of systemd's managers.
type manager string

const (
	system manager = "--system"
	alices manager = "--user"
)

func (r *rig) systemctl(m manager, args ...string) string {
	r.Helper()
	if m == system {
		return r.run("systemctl", args...)
	}
	return r.run("setpriv", append([]string{
		"--reuid", "alice", "env", "XDG_RUNTIME_DIR=/run/user/" + r.addUser("alice").Uid, "systemctl", string(m),
	}, args...)...)
}

func (r *rig) show(m manager, unit, property string) string {
	r.Helper()
	return r.systemctl(m, "show", "--value", "--property", property, unit)
}

// crashes are the ways in which a service is ended. Go takes SIGQUIT as it does a
// panic: it prints its stacks, and by default exits with status 2.
var crashes = []unix.Signal{unix.SIGQUIT, unix.SIGKILL}

// crash ends a process in each of those ways, and waits for the next to take its place.
func (r *rig) crash(currentPID func() string) {
	r.Helper()
	last := r.awaitProcess(currentPID, 0)
	for _, signal := range crashes {
		r.check(unix.Kill(last, signal))
		last = r.awaitProcess(currentPID, last)
	}
}

// awaitProcess waits for another cbd than old, in which Go has taken over the signals.
func (r *rig) awaitProcess(currentPID func() string, old int) (pid int) {
	r.Helper()
	r.eventually("the service to run", func() bool {
		pid, _ = strconv.Atoi(currentPID()) // 0 if there is none
		status := processStatus(pid)
		caught, _ := strconv.ParseUint(status["SigCgt"], 16, 64)
		return pid != old && status["Name"] == "cbd" && caught&(1<<(unix.SIGQUIT-1)) != 0
	})
	return pid
}

// processStatus returns the fields of /proc/PID/status, or none if it has gone.
func processStatus(pid int) map[string]string {
	content, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/status")
	fields := make(map[string]string)
	for line := range strings.Lines(string(content)) {
		name, value, _ := strings.Cut(line, ":")
		fields[name] = strings.TrimSpace(value)
	}
	return fields
}

func (r *rig) crashUnit(m manager, unit string) {
	r.Helper()
	r.crash(func() string { return r.show(m, unit, "MainPID") })
}

func (r *rig) startUnit(m manager, unit string) {
	r.Helper()
	r.systemctl(m, "start", unit)
	r.Cleanup(func() { r.systemctl(m, "stop", unit) })
}

func TestTheDaemonComesBackAfterACrash(t *testing.T) {
	r := start(t)
	r.crashUnit(system, "cbd")
	r.warn()
}

func TestTheKioskComesBackAfterACrash(t *testing.T) {
	r := start(t)
	r.startUnit(system, "cbd-kiosk")
	r.crashUnit(system, "cbd-kiosk")
	r.awaitHealthy(kioskPort)
}

func TestTheRelayComesBackAfterACrash(t *testing.T) {
	r := start(t)
	const hook, log = "/usr/local/bin/hook", "/var/lib/cbd-relay/hook.log"
	r.put(hook, "#!/bin/sh\ncat >>"+log+"\n")
	r.check(os.Chmod(hook, 0o755))
	r.put("/etc/cbd/relay.env", "CBD_RELAY_OPTIONS='--replay --exec "+hook+"'\n")
	r.startUnit(system, "cbd-relay")
	r.crashUnit(system, "cbd-relay")
	text := r.warn().Text
	r.eventually("the hook to run", func() bool {
		content, _ := os.ReadFile(log)
		return strings.Contains(string(content), text)
	})
}

func TestTheAgentComesBackAfterACrash(t *testing.T) {
	r := start(t)
	r.startUnit(system, "user@"+r.addUser("alice").Uid)
	r.startUnit(alices, "cbd-agent")
	r.crashUnit(alices, "cbd-agent")
}

func TestWrongOptionsAreNotTriedAgain(t *testing.T) {
	r := start(t)
	r.systemctl(system, "start", "cbd-relay")
	if state := r.show(system, "cbd-relay", "SubState"); state != "dead" {
		t.Errorf("with no options, the relay is %s", state)
	}
	for _, name := range []string{"kiosk", "relay"} {
		unit := "cbd-" + name
		r.put("/etc/cbd/"+name+".env", "CBD_"+strings.ToUpper(name)+"_OPTIONS=--no-such-option\n")
		r.startUnit(system, unit)
		r.eventually(unit+" to fail for good", func() bool { return r.show(system, unit, "SubState") == "failed" })
		if status := r.show(system, unit, "ExecMainStatus"); status != "2" {
			t.Errorf("%s ended with %s", unit, status)
		}
	}
}
