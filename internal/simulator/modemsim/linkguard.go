package modemsim

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// guardScript waits for the end of its input, and then removes the link $1 if that
// still leads to $2.
const guardScript = `read -r line; if [ "$(readlink -- "$1")" = "$2" ]; then rm -f -- "$1"; fi`

// guardLink starts a process that removes the link if this one is killed. The kernel
// gives a pty's number out again, so a daemon that followed an old link would read
// another program's terminal. The guard keeps the number taken until the link has
// gone. It holds the modem's end, since on the other it would be a rival of the daemon.
func guardLink(link string, p *port) (stop func(), err error) {
	guard := exec.Command("/bin/sh", "-c", guardScript, "sh", link, p.slave.Name())
	guard.ExtraFiles = []*os.File{p.master}
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // it outlives a signal to our group
	input, err := guard.StdinPipe()
	if err == nil {
		err = guard.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("guarding %s: %w", link, err)
	}
	return func() {
		input.Close()
		_ = guard.Wait() // the link has been removed already
	}, nil
}
