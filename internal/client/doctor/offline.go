package doctor

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"cbd/internal/health"
	"cbd/modem"
	"cbd/persist"
)

// examineWithoutDaemon looks at what can be seen from outside.
func examineWithoutDaemon(s Setup) (findings []Finding) {
	ports := modem.Survey(modem.Config{Sources: s.Sources})
	for _, p := range ports {
		findings = append(findings, portFinding(p))
		if p.Exists {
			findings = append(findings, rivalsFinding(p.Path, p.Holders))
		}
	}
	switch {
	case len(ports) > 0:
	case slices.Contains(s.Sources, "modemmanager"):
		findings = unknown("ModemManager has it", checkPort)
	case slices.Contains(s.Sources, sourceQRTR):
		findings = unknown("only the daemon looks for a modem on QRTR", checkPort)
	default:
		findings = []Finding{noPort()}
	}
	return slices.Concat(findings, unknown("only the daemon can tell", checkModem, checkCard, checkNetwork, checkChannels),
		[]Finding{storageFinding(s.StateDir)}, unknown("only the daemon can tell", checkLastPage))
}

func noPort() Finding {
	return Finding{Check: checkPort, Result: Fail, Text: "no known modem was found", Fix: health.FixOf(string(health.NoModem))}
}

func portFinding(p modem.Port) Finding {
	f := Finding{Check: checkPort, Result: Fail}
	switch {
	case !p.Exists:
		f.Text, f.Fix = p.Path+" does not exist", "Plug the modem in or switch it on, and check the path."
	case !p.Permitted:
		f.Text, f.Fix = "this user may not open "+p.Path, "The daemon's user needs to be in the group that owns it, usually dialout."
	default:
		f.Result, f.Text = OK, strings.TrimSpace(fmt.Sprintf("this user may open %s %s", p.Path, p.Model))
	}
	return f
}

func rivalsFinding(path string, holders []modem.Holder) Finding {
	if len(holders) > 0 {
		return Finding{
			Check: checkRivals, Result: Fail, Text: fmt.Sprintf("%s is held by %v, and two readers split its bytes", path, holders),
			Fix: "Stop that program, or give the daemon another AT port. If it is ModemManager 1.24 or later, use the source modemmanager.",
		}
	}
	if os.Geteuid() != 0 {
		return Finding{Check: checkRivals, Result: OK, Text: "none that this user can see holds " + path}
	}
	return Finding{Check: checkRivals, Result: OK, Text: "no other program holds " + path}
}

func storageFinding(dir string) Finding {
	f := Finding{Check: checkStorage, Result: OK, Text: "the database in " + dir + " can be read"}
	var space unix.Statfs_t
	_, err := os.Stat(filepath.Join(dir, persist.FileName))
	switch {
	case errors.Is(err, os.ErrNotExist):
		f.Text = "there is no database in " + dir + " yet; the daemon makes one"
	case err != nil:
		f.Result, f.Text = Unknown, err.Error()
	case unix.Statfs(dir, &space) == nil && space.Bavail == 0:
		f.Result, f.Text, f.Fix = Warn, "the disk that holds "+dir+" is full", "Free some space."
	default:
		if err := persist.Check(dir); err != nil {
			f.Result, f.Text, f.Fix = Warn, err.Error(), "Start the daemon: it warns without a database, and says what it does about this one."
		}
	}
	return f
}
