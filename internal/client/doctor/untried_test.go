package doctor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cbd/dbusapi"
	"cbd/modem"
)

// fakeSystem makes the files, and the links for the values that start with an arrow.
func fakeSystem(t *testing.T, files map[string]string) modem.Config {
	t.Helper()
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, name)
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if target, isLink := strings.CutPrefix(content, "-> "); err == nil && isLink {
			err = os.Symlink(filepath.Join(root, target), path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(content), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return modem.Config{Sysfs: root + "/sys", Dev: root + "/dev", Proc: root + "/proc"}
}

func advice(s Setup) string {
	var printed strings.Builder
	printFindings(&printed, untriedModems(s, dbusapi.Status{}))
	return printed.String()
}

func TestAnUnknownModemIsNamedUntilItIsConfigured(t *testing.T) {
	const device = "sys/devices/usb1/1-1/"
	system := fakeSystem(t, map[string]string{
		device + "idVendor": "1234", device + "idProduct": "5678", device + "product": "Thing",
		device + "1-1:1.2/bInterfaceNumber": "02", device + "1-1:1.2/ttyUSB0/port_number": "0",
		device + "1-1:1.2/driver":           "-> sys/bus/usb/drivers/option",
		"sys/bus/usb/drivers/option/uevent": "",
		"sys/class/tty/ttyUSB0/device":      "-> " + device + "1-1:1.2/ttyUSB0",
		"dev/ttyUSB0":                       "",
	})
	port := system.Dev + "/ttyUSB0"
	got := advice(Setup{Sources: []string{"auto"}, System: system})
	if !strings.Contains(got, "1234:5678 Thing") || !strings.Contains(got, `sources = ["`+port+`"]`) {
		t.Errorf("the advice is %q", got)
	}
	if got := advice(Setup{Sources: []string{port}, System: system}); got != "" {
		t.Errorf("once it is configured, the advice is %q", got)
	}
}

func TestQRTRIsOfferedWhereTheKernelHasItAndItIsOff(t *testing.T) {
	with := fakeSystem(t, map[string]string{"proc/net/protocols": "QIPCRTR 840\nUNIX 1088\n"})
	without := fakeSystem(t, map[string]string{"proc/net/protocols": "UNIX 1088\n"})
	if got := advice(Setup{Sources: []string{"auto"}, System: with}); !strings.Contains(got, "/usr/share/cbd/qrtr.conf") {
		t.Errorf("the advice is %q", got)
	}
	for _, s := range []Setup{{Sources: []string{"auto"}, System: without}, {Sources: []string{"qrtr"}, System: with}} {
		if got := advice(s); got != "" {
			t.Errorf("with %v, the advice is %q", s.Sources, got)
		}
	}
}
