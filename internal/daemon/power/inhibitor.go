package power

import (
	"sync"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"
)

// A mode is one of logind's kinds of inhibitor lock.
type mode string

const (
	blockMode mode = "block" // refuses sleep
	delayMode mode = "delay" // gives a few seconds after PrepareForSleep
)

// An inhibitor is one of logind's locks on sleep. Its methods never wait.
type inhibitor struct {
	mode mode
	why  string
	// answered gets the result of each request, on another goroutine.
	answered func(error)

	mu      sync.Mutex
	request *request // nil while no lock is wanted
}

type request struct {
	logind  dbus.BusObject
	granted bool
	lock    int
}

// set asks logind for the lock, unless it has been asked. With nil, it releases it.
func (i *inhibitor) set(logind dbus.BusObject) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if r := i.request; r != nil {
		if r.logind == logind {
			return
		}
		if r.granted {
			unix.Close(r.lock)
		}
		i.request = nil
	}
	if logind != nil {
		i.request = &request{logind: logind}
		go i.ask(i.request)
	}
}

func (i *inhibitor) ask(r *request) {
	lock, err := inhibit(r.logind, i.mode, i.why)
	if err == nil {
		i.keep(r, lock)
	}
	i.answered(err)
}

// keep keeps a lock, unless it was released before it came.
func (i *inhibitor) keep(r *request, lock int) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.request != r {
		unix.Close(lock)
		return
	}
	r.lock, r.granted = lock, true
}

// inhibit returns a descriptor, and the lock lasts until that is closed. The call
// has no time limit on purpose: the descriptor in an answer that nobody waits for
// would stay open, and keep the device awake for good.
func inhibit(logind dbus.BusObject, mode mode, why string) (int, error) {
	var lock dbus.UnixFD
	err := logind.Call(logindManager+".Inhibit", 0, "sleep", "cbd", why, string(mode)).Store(&lock)
	return int(lock), err
}
