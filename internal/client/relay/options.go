package relay

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"cbd/dbusapi"
)

const (
	maxDeviceLength = 64
	maxLifetime     = 30 * 24 * time.Hour
)

// Options say what to relay, and where to.
type Options struct {
	Bus      dbusapi.Bus
	StateDir string
	Device   Device
	// Replay makes a destination with no cursor start at the oldest stored message.
	Replay bool
	// Lifetime is how long after its reception a warning counts as current.
	Lifetime time.Duration

	Broker Broker
	CAP    bool

	Program   string
	TimeLimit time.Duration

	Log *slog.Logger
}

// Check finds the mistakes that need no look at a file.
func (o Options) Check() error {
	switch {
	case o.Broker == Broker{} && o.Program == "":
		return errors.New("nowhere to relay to: give --mqtt, --exec or both")
	case o.Broker.URL == "" && (o.CAP || o.Broker != Broker{}):
		return errors.New("--cap, --credentials, --ca, --cert and --key need --mqtt")
	case o.Lifetime < time.Second || o.Lifetime > maxLifetime:
		return fmt.Errorf("--expiry is %v, and must be from 1s to %v", o.Lifetime, maxLifetime)
	case o.TimeLimit <= 0:
		return fmt.Errorf("--exec-timeout is %v, and must be more than 0", o.TimeLimit)
	case o.Broker.URL != "":
		if _, err := o.Broker.endpoint(); err != nil {
			return err
		}
	}
	return o.Device.check()
}

// A Device names this gateway in topics and ids.
type Device string

// check allows only what means nothing special in a topic (MQTT 5 4.7) or in an
// identifier (CAP 1.2 3.2.1).
func (d Device) check() error {
	special := func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("-_.", r)
	}
	if d == "" || len(d) > maxDeviceLength || strings.ContainsFunc(string(d), special) {
		return fmt.Errorf("the device name is %.80q; give --device up to %d letters, digits, '-', '_' and '.'", d, maxDeviceLength)
	}
	return nil
}
