package device

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// probes are what the checks run as other users, or inside the daemon's sandbox.
// Each prints what it was allowed to do.
var probes = map[string]func() []string{"calls": probeCalls, "clock": probeClock, "sockets": probeSockets}

var probe = flag.String("probe", "", "run one probe in place of the checks")

func TestMain(m *testing.M) {
	flag.Parse()
	if !onTestDevice() {
		os.Exit(m.Run())
	}
	if *probe != "" {
		fmt.Println(strings.Join(probes[*probe](), " "))
		return
	}
	if err := raiseLoopback(); err != nil {
		fmt.Println("cannot bring up the loopback interface:", err)
		os.Exit(1)
	}
	if err := eg25.create(); err != nil {
		fmt.Println("cannot make the modem:", err)
		os.Exit(1)
	}
	os.Exit(m.Run())
}

func onTestDevice() bool {
	commandLine, _ := os.ReadFile("/proc/cmdline")
	return slices.Contains(strings.Fields(string(commandLine)), "cbd.test-device")
}
