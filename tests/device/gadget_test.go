package device

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"cbd/internal/simulator/modemsim"
)

const gadgetDir = "/sys/kernel/config/usb_gadget/eg25"

// A gadget is a USB modem. Its four serial functions are an EG25's ports for
// diagnostics, GPS and, twice, AT commands. Each AT port has a simulator of its own.
type gadget struct{ ports []*modemsim.Modem }

// eg25 is plugged in from the boot on.
var eg25 gadget

func (g *gadget) create() error {
	if out, err := exec.Command("modprobe", "--all", "dummy_hcd", "libcomposite", "usb_f_serial").CombinedOutput(); err != nil {
		return fmt.Errorf("modprobe: %w: %s", err, out)
	}
	if err := unix.Mount("configfs", "/sys/kernel/config", "configfs", 0, ""); err != nil && !errors.Is(err, unix.EBUSY) {
		return err
	}
	if err := describeGadget(); err != nil {
		return err
	}
	for _, tty := range []string{"/dev/ttyGS2", "/dev/ttyGS3"} {
		m, err := modemsim.Start(modemsim.Options{Personality: "quectel-eg25"})
		if err != nil {
			return err
		}
		pty, err := os.OpenFile(m.Path(), os.O_RDWR|unix.O_NOCTTY, 0)
		if err != nil {
			return err
		}
		g.ports = append(g.ports, m)
		go bridge(tty, pty)
	}
	return g.plug()
}

func describeGadget() error {
	errs := []error{
		os.MkdirAll(gadgetDir+"/configs/c.1", 0o755),
		os.WriteFile(gadgetDir+"/idVendor", []byte("0x2c7c"), 0o644),
		os.WriteFile(gadgetDir+"/idProduct", []byte("0x0125"), 0o644),
	}
	for _, name := range []string{"gser.0", "gser.1", "gser.2", "gser.3"} {
		function := filepath.Join(gadgetDir, "functions", name)
		errs = append(errs, os.Mkdir(function, 0o755), os.Symlink(function, filepath.Join(gadgetDir, "configs/c.1", name)))
	}
	return errors.Join(errs...)
}

// plug plugs the modem in, freshly started, unless it is plugged in.
func (g *gadget) plug() error {
	if controller, _ := os.ReadFile(gadgetDir + "/UDC"); len(controller) > 1 {
		return nil
	}
	return os.WriteFile(gadgetDir+"/UDC", []byte("dummy_udc.0"), 0o644)
}

func (g *gadget) unplug() error {
	for _, m := range g.ports {
		m.ForgetSettings()
	}
	return os.WriteFile(gadgetDir+"/UDC", []byte("\n"), 0o644)
}

// do gives one of the simulator's commands to both ports.
func (g *gadget) do(command string) error {
	for _, m := range g.ports {
		if _, err := m.Do(command); err != nil {
			return err
		}
	}
	return nil
}

// bridge joins the gadget's end of a port to a simulator, for ever. The kernel hangs
// the port up each time the gadget leaves the bus, as it also does in a suspension.
func bridge(tty string, pty *os.File) {
	for ; ; time.Sleep(100 * time.Millisecond) {
		port, err := openRaw(tty)
		if err != nil {
			continue
		}
		_ = pty.SetReadDeadline(time.Time{}) // a pty takes deadlines
		answered := make(chan struct{})
		go func() {
			_, _ = io.Copy(port, pty) // ends with the deadline below
			close(answered)
		}()
		_, _ = io.Copy(pty, port) // ends with the hang-up
		port.Close()
		_ = pty.SetReadDeadline(time.Now())
		<-answered
	}
}

func openRaw(tty string) (*os.File, error) {
	fd, err := unix.Open(tty, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	raw := unix.Termios{Cflag: unix.CS8 | unix.CREAD | unix.CLOCAL | unix.B115200}
	raw.Cc[unix.VMIN] = 1
	if err := unix.IoctlSetTermios(fd, unix.TCSETS, &raw); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), tty), nil
}
