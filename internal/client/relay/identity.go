package relay

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
)

// A key names a message for good. Its id alone does not, because ids start again
// when the daemon loses its database.
type key struct {
	ID       engine.ID `json:"Id"`
	Received microseconds
}

// microseconds count from the Unix epoch.
type microseconds int64

func (us microseconds) time() time.Time { return time.UnixMicro(int64(us)) }

func keyOf(m dbusapi.Message) key { return key{m.ID, microseconds(m.Received.UnixMicro())} }

// precedes reports whether both the ids and the times say that k came before other.
func (k key) precedes(other key) bool { return k.ID < other.ID && k.Received <= other.Received }

func (k key) uid(device Device) string {
	return fmt.Sprintf("%s:%d:%x", device, k.ID, uint64(k.Received))
}

// A revision tells the texts of a partial warning apart. It comes from the text
// and is no counter, so it is the same whichever texts the relay saw before.
type revision string

const whole revision = ""

// A version is a message with one particular text.
type version struct {
	key
	Revision revision `json:",omitempty"`
}

func versionOf(m dbusapi.Message) version {
	v := version{key: keyOf(m)}
	if m.Partial {
		digest := sha256.Sum256([]byte(m.Text))
		v.Revision = revision(hex.EncodeToString(digest[:4]))
	}
	return v
}

// amendedBy reports whether m is the same warning with more of its text.
func (v version) amendedBy(m dbusapi.Message) bool {
	next := versionOf(m)
	return v.key == next.key && v.Revision != whole && v.Revision != next.Revision
}

func (v version) deliveryID(device Device) string {
	if v.Revision == whole {
		return v.uid(device)
	}
	return v.uid(device) + ":" + string(v.Revision)
}
