package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cbd/internal/simulator/testbed"
)

// procdStandIn takes the place of OpenWrt's rc.common, and prints what procd would be told.
const procdStandIn = `
chown() { :; }
procd_open_instance() { :; }
procd_close_instance() { :; }
procd_set_param() { printf '[%s]' "$@"; echo; }
. "$1"
start_service
`

// startUnderProcd runs one of the procd scripts, with root in the place of /.
func startUnderProcd(t *testing.T, root, service, options string) (string, error) {
	t.Helper()
	paths := strings.NewReplacer("/usr/share/cbd/", root+"/", "/etc/cbd/", root+"/", "/srv/cbd", root+"/state")
	for name, content := range map[string]string{
		service:    read(t, top, "packaging/openwrt/init.d", service),
		"procd.sh": read(t, top, "packaging/openwrt/functions.sh"),
		strings.TrimPrefix(service, "cbd-") + ".env": options,
	} {
		testbed.Check(t, os.WriteFile(filepath.Join(root, name), []byte(paths.Replace(content)), 0o644))
	}
	out, err := exec.Command("sh", "-c", procdStandIn, "sh", filepath.Join(root, service)).CombinedOutput()
	return strings.ReplaceAll(string(out), root+"/", ""), err
}

func TestProcdRunsEachServiceAsItsUserForEver(t *testing.T) {
	for _, c := range []struct{ service, options, command string }{
		{"cbd", "", "[run][--state-dir][state/cbd]"},
		{"cbd-kiosk", read(t, top, "packaging/kiosk.env"), "[kiosk][--state-dir][state/cbd-kiosk]"},
		{
			"cbd-relay", `CBD_RELAY_OPTIONS="--exec '/my siren' --post https://example.org/a?b=1&c=*;d"`,
			"[relay][--state-dir][state/cbd-relay][--exec][/my siren][--post][https://example.org/a?b=1&c=*;d]",
		},
	} {
		root := t.TempDir()
		got, err := startUnderProcd(t, root, c.service, c.options)
		want := "[command][/usr/bin/cbd]" + c.command + "\n[user][" + c.service + "]\n[respawn][3600][5][0]\n[stderr][1]\n"
		if err != nil || got != want {
			t.Errorf("%s: %v\n%swant:\n%s", c.service, err, got, want)
		}
		if info, err := os.Stat(filepath.Join(root, "state", c.service)); err != nil || info.Mode().Perm() != 0o700 {
			t.Errorf("%s has no private state directory: %v", c.service, err)
		}
	}
}

func TestProcdStartsNoRelayWithoutOptions(t *testing.T) {
	got, err := startUnderProcd(t, t.TempDir(), "cbd-relay", read(t, top, "packaging/relay.env"))
	if err == nil || strings.Contains(got, "[command]") {
		t.Errorf("it says: %s", got)
	}
}
