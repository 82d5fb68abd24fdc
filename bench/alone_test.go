package bench

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	_ "github.com/mattn/go-sqlite3"

	"cbd/dbusapi"
	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/testbed"
	"cbd/pdu"
)

// A station is cbd on the simulated modem.
type station struct {
	*testbed.Bed
	modem   *modemsim.Modem
	daemon  *testbed.Process
	signals *testbed.Recorder
}

func newStation(b *testing.B) *station {
	s := &station{Bed: testbed.New(b)}
	configure(s.Bed)
	s.modem, s.signals = s.Modem(modemsim.Options{}), s.Record()
	s.start()
	return s
}

// untilListening returns how long it takes from action until the modem passes warnings.
func (s *station) untilListening(action func()) time.Duration {
	ctx, cancel := context.WithTimeout(s.T.Context(), testbed.Patience)
	defer cancel()
	start := time.Now()
	action()
	testbed.Check(s.T, s.modem.WaitFor(ctx, 4370))
	took := time.Since(start)
	s.WaitState(dbusapi.Listening)
	return took
}

func (s *station) start() time.Duration {
	s.modem.ForgetSettings()
	return s.untilListening(func() { s.daemon = runCBD(s.Bed) })
}

// warn returns how long a new warning takes to reach the client.
func (s *station) warn(code pdu.Code) time.Duration {
	text := fmt.Sprint("Warning ", code)
	pages, start := testbed.Pages(s.T, 4370, code, text), time.Now()
	s.Send(s.modem, pages...)
	for s.signals.Next(dbusapi.MessageReceived).Message.Text != text {
		continue
	}
	return time.Since(start)
}

// sample returns n results of measure.
func sample(n int, measure func(i int) time.Duration) (samples []time.Duration) {
	for i := range n {
		samples = append(samples, measure(i))
		time.Sleep(quiet)
	}
	return samples
}

func BenchmarkStoredMessages(b *testing.B) {
	for _, stored := range []int{0, 1000, 10000} {
		r := startCBD(b)
		r.fill(stored)
		time.Sleep(settle)
		latency := median(sample(100, func(int) time.Duration { return r.announce() }))
		listing := median(sample(5, func(int) time.Duration {
			start := time.Now()
			_, err := r.bed.Client().ListMessages(b.Context(), dbusapi.Filter{Newest: true, Limit: 100})
			testbed.Check(b, err)
			return time.Since(start)
		}))
		start := time.Now()
		all := len(r.bed.Messages())
		whole := time.Since(start).Round(time.Millisecond)

		r.daemon.Stop()
		s := &station{Bed: r.bed}
		s.modem = s.Modem(modemsim.Options{})
		var memory float64
		startUp := median(sample(5, func(int) time.Duration {
			defer func() { s.daemon.Stop() }()
			took := s.start()
			memory = gauge{b, s.daemon.Cmd.Process.Pid}.megabytes("VmRSS")
			return took
		}))
		row(fmt.Sprintf("With %d stored messages", stored), "latency %v; listing 100 %v, all %d %v; start-up to listening %v, then %.1f MB",
			latency, listing, all, whole, startUp, memory)
	}
}

func BenchmarkFaults(b *testing.B) {
	s := newStation(b)
	row("Plugged back in to listening, worst of 10 (at most 2 s)", "%v", percentile(sample(10, func(int) time.Duration {
		s.modem.Unplug()
		s.WaitState(dbusapi.NoModem)
		return s.untilListening(func() { testbed.Check(b, s.modem.Plug()) })
	}), 1))

	row("SIGTERM to exit, worst of 10 (at most 1 s)", "%v", percentile(sample(10, func(i int) time.Duration {
		s.warn(pdu.Code(i))
		defer s.start()
		start := time.Now()
		s.daemon.Stop()
		return time.Since(start)
	}), 1))

	rival, err := sql.Open("sqlite3", s.StateDir+"/cbd.db")
	testbed.Check(b, err)
	rival.SetMaxOpenConns(1)
	row("Warning with the database locked, worst of 10 (at most 50 ms)", "%v", percentile(sample(10, func(i int) time.Duration {
		s.WaitProblem("storage-failing", false)
		time.Sleep(settle / 2)
		_, err := rival.Exec("BEGIN IMMEDIATE")
		testbed.Check(b, err)
		took := s.warn(pdu.Code(100 + i))
		_, err = rival.Exec("ROLLBACK")
		testbed.Check(b, err)
		return took
	}), 1))
	rival.Close()
}

func BenchmarkJunk(b *testing.B) {
	for _, channel := range []pdu.Channel{firstChannel, 4371} {
		s := newStation(b)
		var last time.Duration
		for i, junk := range testbed.Junk(b, channel) {
			s.modem.WriteRaw(junk)
			last = s.warn(pdu.Code(i))
		}
		row(fmt.Sprintf("Peak memory under junk on channel %d (under 40 MB)", channel), "%.1f MB; the next warning took %v",
			gauge{b, s.daemon.Cmd.Process.Pid}.megabytes("VmHWM"), last.Round(time.Microsecond))
		s.daemon.Stop()
	}
}

func BenchmarkBusyClient(b *testing.B) {
	r := startCBD(b)
	r.fill(1000)
	// The lister is a process of its own, or its garbage would hold up the client that measures.
	r.bed.StartCommand(exec.Command(os.Args[0], "-list-on", r.bed.Bus.Address)).WaitOutput("listed")
	time.Sleep(settle)
	samples := sample(100, func(int) time.Duration { return r.announce() })
	row("Latency while a client lists 1000 messages (at most 10 ms)", "median %v, 95th percentile %v, worst %v",
		median(samples), percentile(samples, 0.95), percentile(samples, 1))
}

// listWithoutPause is the busy client. It ends only with an error.
func listWithoutPause(bus dbusapi.Bus) error {
	client, err := dbusapi.Dial(bus)
	for err == nil {
		if _, err = client.ListMessages(context.Background(), dbusapi.Filter{}); err == nil {
			fmt.Println("listed")
		}
	}
	return err
}
