package power

import (
	"errors"

	"github.com/godbus/dbus/v5"
	"golang.org/x/sys/unix"
)

// A right is what is known about logind's permission to block sleep.
type right uint8

const (
	unknown right = iota
	granted
	refused
)

// MissingRights names the rights that the daemon needs on this device and lacks.
// It names none until the device is known to sleep: it has a battery, has slept
// since it booted, or logind has announced a sleep. A gateway, a container and a
// daemon on a private bus thus need no rights.
func (k *Keeper) MissingRights() (missing []string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if !k.sleeps {
		return nil
	}
	if k.alarm == nil {
		missing = append(missing, "CAP_WAKE_ALARM")
	}
	if k.wakeLock == nil && k.kernel.hasWakeLocks {
		missing = append(missing, "CAP_BLOCK_SUSPEND")
	}
	if k.blockRight == refused {
		missing = append(missing, "polkit's "+logindName+".inhibit-block-sleep")
	}
	return missing
}

// RightsChanged gets a value when MissingRights may have changed.
func (k *Keeper) RightsChanged() <-chan struct{} { return k.changed }

// takeAnswer learns from logind's answer to a request to block sleep. Other errors
// than these, such as that sleep has already begun, say nothing about the right.
func (k *Keeper) takeAnswer(err error) {
	var failure dbus.Error
	errors.As(err, &failure)
	switch {
	case err == nil:
		k.update(func() { k.setBlockRight(granted) })
	case failure.Name == busName+".Error.AccessDenied", failure.Name == busName+".Error.InteractiveAuthorizationRequired":
		k.update(func() { k.setBlockRight(refused) })
	default:
		k.options.Log.Debug("logind gave no inhibitor", "error", err)
	}
}

// The methods below are called with k.mu held.

func (k *Keeper) noteSleep() {
	if !k.sleeps {
		k.sleeps = true
		k.signalChange()
	}
}

func (k *Keeper) setBlockRight(r right) {
	if (r == refused) != (k.blockRight == refused) {
		k.signalChange()
	}
	k.blockRight = r
}

func (k *Keeper) signalChange() {
	select {
	case k.changed <- struct{}{}:
	default:
	}
}

// testBlockRight takes a lock and gives it straight back, so that a missing right
// is known before a warning needs it, and a mended one is noticed.
func (k *Keeper) testBlockRight() {
	if !k.sleeps || k.logind == nil || k.blockRight == granted {
		return
	}
	go func(logind dbus.BusObject) {
		lock, err := inhibit(logind, blockMode, "Checking that warnings can keep the device awake")
		if err == nil {
			unix.Close(lock)
		}
		k.takeAnswer(err)
	}(k.logind)
}
