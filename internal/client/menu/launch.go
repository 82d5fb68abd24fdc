package menu

import (
	"fmt"
	"os/exec"
	"syscall"
)

// OpenBrowser shows the menu, once, in the user's browser. It may not return until
// the browser ends.
//
// Every user can read a command line, so this one has only a ticket. The browser has
// a session of its own, so that Ctrl-C here does not close the user's other tabs.
func (m *Menu) OpenBrowser() error {
	cmd := exec.Command("xdg-open", "http://"+m.listener.Addr().String()+m.gate.entrance())
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("cannot open a browser with xdg-open: %w", err)
	}
	return nil
}
