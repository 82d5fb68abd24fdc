package demo

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"cbd/dbusapi"
	"cbd/internal/client/cli"
	"cbd/internal/client/follow"
	"cbd/internal/plain"
	"cbd/internal/simulator/modemsim"
	"cbd/pdu"
)

// patience is how long a scene may take, even under emulation.
const patience = 30 * time.Second

// A stage is what the scenes are played with. Everything that it shows comes from
// the daemon, over the bus. After its first error it does nothing more.
type stage struct {
	ctx    context.Context
	out    io.Writer
	modem  *modemsim.Modem
	events <-chan follow.Event
	last   follow.Event
	err    error
}

func tell(ctx context.Context, o Options, bus dbusapi.Bus, modem *modemsim.Modem) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := &stage{out: o.Out, modem: modem, events: follow.Daemon(ctx, bus)}
	for i, scene := range story {
		fmt.Fprintf(o.Out, "== %d. %s\n\n", i+1, scene.title)
		var done context.CancelFunc
		s.ctx, done = context.WithTimeout(ctx, patience)
		scene.play(s)
		done()
		if s.err != nil {
			return fmt.Errorf("the demo failed in scene %d: %w", i+1, s.err)
		}
		select {
		case <-time.After(o.Pause):
		case <-ctx.Done():
		}
	}
	return nil
}

// do runs step unless something has failed.
func (s *stage) do(step func() error) {
	if s.err == nil {
		s.err = step()
	}
}

func (s *stage) say(format string, args ...any) {
	s.do(func() error {
		_, err := fmt.Fprintf(s.out, format+"\n\n", args...)
		return err
	})
}

// encode returns the pages of a message.
func (s *stage) encode(channel pdu.Channel, serial pdu.Serial, language pdu.Language, text string) (pages []pdu.Page) {
	s.do(func() (err error) {
		pages, err = pdu.EncodeText(channel, serial, language, text)
		return err
	})
	return pages
}

// broadcast sends the pages with the given numbers, or all of them.
func (s *stage) broadcast(pages []pdu.Page, numbers ...int) {
	s.do(func() error { return s.modem.WaitFor(s.ctx, pages[0].Channel) })
	s.do(func() error {
		if len(numbers) == 0 {
			s.modem.Broadcast(pages...)
		}
		for _, number := range numbers {
			s.modem.Broadcast(pages[number-1])
		}
		return nil
	})
}

// until shows what the daemon announces, until the last event passes test.
func (s *stage) until(test func(follow.Event) bool) {
	for s.err == nil && !test(s.last) {
		select {
		case s.last = <-s.events:
			s.show(s.last)
		case <-s.ctx.Done():
			s.err = s.ctx.Err()
		}
	}
}

// expect is until the next signal of that kind.
func (s *stage) expect(kind dbusapi.SignalKind) {
	s.last.Kind = ""
	s.until(func(e follow.Event) bool { return e.Kind == kind })
}

func (s *stage) show(e follow.Event) {
	switch e.Kind {
	case dbusapi.MessageReceived, dbusapi.MessageChanged:
		fmt.Fprintf(s.out, "%s: ", e.Kind)
		s.do(func() error { return cli.Output{Writer: s.out}.Message(e.Message) })
	case dbusapi.MessageRemoved:
		s.say("%s: #%d, %s", e.Kind, e.ID, e.Reason)
	default:
	}
}

// statusWhen asks for the daemon's status until it passes test.
func (s *stage) statusWhen(test func(dbusapi.Status) bool) (status dbusapi.Status) {
	for ; s.err == nil; time.Sleep(10 * time.Millisecond) {
		if status, s.err = s.last.Client.GetStatus(s.ctx); s.err == nil && test(status) {
			break
		}
	}
	return status
}

func takeCommands(in io.Reader, out io.Writer, modem *modemsim.Modem, quit func()) {
	for lines := bufio.NewScanner(in); lines.Scan(); {
		reply, err := modem.Do(lines.Text())
		if errors.Is(err, modemsim.ErrQuit) {
			quit()
			return
		}
		if err != nil {
			reply = err.Error()
		}
		if reply != "" {
			fmt.Fprintln(out, plain.Lines(reply))
		}
	}
}
