// Package window runs the warning window, cbd-alert, for the agent.
package window

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"cbd/internal/client/alert"
)

// startPatience is how long a window may take over its first report. A slow phone may
// have to read all of GTK from its card.
const startPatience = 30 * time.Second

var errHung = errors.New("it does not answer")

// Find returns the path of the window's program, which is beside this one or on PATH.
func Find() (path string, found bool) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), alert.Program)); err == nil {
			return path, true
		}
	}
	path, err := exec.LookPath(alert.Program)
	return path, err == nil
}

// Run runs the program at path until it ends, hangs, or ctx ends. It returns nil only if
// the window has closed by itself. The window outlives an agent that dies.
func Run(ctx context.Context, path string, requests <-chan alert.Request, hear func(alert.Report)) error {
	ctx, kill := context.WithCancelCause(ctx)
	defer kill(nil)
	cmd := exec.CommandContext(ctx, path)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	in, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	go write(ctx, in, requests)
	// A process that is stuck in the kernel does not die, and must not keep the agent waiting.
	ended := make(chan error, 1)
	go func() {
		watchdog := time.AfterFunc(startPatience, func() { kill(errHung) })
		defer watchdog.Stop()
		err := read(out, func(r alert.Report) {
			watchdog.Reset(alert.HungAfter)
			hear(r)
		})
		if err != nil {
			kill(err)
		}
		ended <- cmd.Wait()
	}()
	select {
	case err := <-ended:
		return errors.Join(context.Cause(ctx), err)
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func write(ctx context.Context, to io.Writer, requests <-chan alert.Request) {
	encoder := json.NewEncoder(to)
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-requests:
			_ = encoder.Encode(r) // A request that is lost is not reported as drawn.
		}
	}
}

func read(from io.Reader, hear func(alert.Report)) error {
	decoder := json.NewDecoder(from)
	for {
		var r alert.Report
		if err := decoder.Decode(&r); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("cannot read its report: %w", err)
		}
		hear(r)
	}
}
