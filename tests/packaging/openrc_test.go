package packaging

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// openRCStandIn takes the place of openrc-run, and prints the command's arguments.
// OpenRC evaluates command_args in the same way.
const openRCStandIn = `
checkpath() { :; }
eerror() { echo "$@"; }
. "$1"
CBD_RELAY_OPTIONS=$2
start_pre && eval printf "'[%s]'" $command_args
`

func TestOpenRCGivesTheRelayItsOptionsAsTheyAreWritten(t *testing.T) {
	for options, want := range map[string]string{
		`--exec '/my siren' --post https://example.org/a?b=1&c=*;$d`: `[relay][--exec][/my siren][--post][https://example.org/a?b=1&c=*;$d]`,
		`--device "it's" --homeassistant`:                            `[relay][--device][it's][--homeassistant]`,
		// These must not start it.
		`--listen 8081 --exec '/my siren`: "",
		``:                                "",
	} {
		out, err := exec.Command("sh", "-c", openRCStandIn, "sh", filepath.Join(top, "packaging/openrc/cbd-relay"), options).CombinedOutput()
		if refused := err != nil && !strings.Contains(string(out), "[relay]"); want == "" && !refused || want != "" && string(out) != want {
			t.Errorf("%s: %v: %s", options, err, out)
		}
	}
}
