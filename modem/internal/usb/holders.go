package usb

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"cbd/internal/plain"
	"cbd/modem/internal/source"
)

// A Holder is another process that has a port open or locked.
type Holder struct {
	PID int
	// Name is empty if this user may not see it.
	Name string
}

func (h Holder) String() string {
	if h.Name == "" {
		return fmt.Sprintf("process %d", h.PID)
	}
	return fmt.Sprintf("%s (process %d)", h.Name, h.PID)
}

// HoldersOf finds the other users of the port at path without opening it. Only
// root sees every process's descriptors; lock files are there for all to read.
func HoldersOf(config source.Config, path string) []Holder {
	pids := slices.Concat(openers(config.Proc, source.RealPath(path)), lockers(config, path))
	slices.Sort(pids)
	var holders []Holder
	for _, pid := range slices.Compact(pids) {
		if pid != os.Getpid() {
			name := sysfsValue(filepath.Join(config.Proc, strconv.Itoa(pid)), "comm")
			holders = append(holders, Holder{pid, plain.Line(strings.ToValidUTF8(name, "\ufffd"))})
		}
	}
	return holders
}

func openers(proc, node string) []int {
	var pids []int
	processes, _ := os.ReadDir(proc)
	for _, process := range processes {
		pid, err := strconv.Atoi(process.Name())
		if err != nil {
			continue
		}
		if uses(filepath.Join(proc, process.Name()), node) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// uses reports whether a process has node open. The one at the far end of a pty,
// such as a simulator or a multiplexer, is the modem and not a rival.
func uses(process, node string) (open bool) {
	number, isPty := strings.CutPrefix(node, "/dev/pts/")
	descriptors, _ := os.ReadDir(filepath.Join(process, "fd"))
	for _, fd := range descriptors {
		link := filepath.Join(process, "fd", fd.Name())
		target, _ := os.Readlink(link)
		// Nothing else is looked at, since a file on a network could keep us waiting.
		if target == node || strings.HasPrefix(target, "/dev/") {
			open = open || isSamePort(link, node, isPty)
		}
		if isPty && filepath.Base(target) == "ptmx" {
			info, _ := os.ReadFile(filepath.Join(process, "fdinfo", fd.Name()))
			if strings.Contains(string(info), "tty-index:\t"+number+"\n") {
				return false
			}
		}
	}
	return open
}

// isSamePort goes by the files and not by their names, which differ between containers.
// Each container numbers its own ptys, but a real port has one number everywhere.
func isSamePort(path, node string, isPty bool) bool {
	var a, b unix.Stat_t
	if unix.Stat(path, &a) != nil || unix.Stat(node, &b) != nil {
		return false
	}
	if isPty || a.Mode&unix.S_IFMT != unix.S_IFCHR {
		return a.Dev == b.Dev && a.Ino == b.Ino
	}
	return b.Mode&unix.S_IFMT == unix.S_IFCHR && a.Rdev == b.Rdev
}

// lockers reads UUCP lock files (FHS 5.9), as pppd and minicom leave them.
func lockers(config source.Config, path string) []int {
	var pids []int
	for _, dir := range []string{"lock", "lock/lockdev"} {
		for _, name := range []string{path, source.RealPath(path)} {
			content := sysfsValue(filepath.Join(source.RunDir(config), dir), "LCK.."+filepath.Base(name))
			digits, _, _ := strings.Cut(content, " ")
			if pid, err := strconv.ParseInt(digits, 10, 32); err == nil && pid > 0 && isAlive(config, int(pid)) {
				pids = append(pids, int(pid))
			}
		}
	}
	return pids
}

// isAlive also sees processes that /proc hides from this user.
func isAlive(config source.Config, pid int) bool {
	if _, err := os.Stat(filepath.Join(config.Proc, strconv.Itoa(pid))); err == nil {
		return true
	}
	_, err := unix.Getpgid(pid)
	return err == nil
}
