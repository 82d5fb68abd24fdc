package sim

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/pdu"
)

func TestS1EveryKindOfCardAndModem(t *testing.T) {
	cards := map[string]options{
		"USIM":                 {},
		"2G":                   {Classic: true},
		"USIM in 2G form":      {ClassicHeaders: true},
		"91xx":                 {Success: 0x9120},
		"920x":                 {Classic: true, Success: 0x9202},
		"6Cxx":                 {ExactLength: true},
		"path from the MF":     {Path: "3F007FFF"},
		"path below the MF":    {Path: "7FFF"},
		"path, 2G":             {Classic: true, Path: "7F20"},
		"path, 2G, exact size": {Classic: true, Path: "3F007F20", ExactLength: true},
	}
	for _, personality := range []string{"standard", "sim7600", "qualcomm"} {
		r := newRig(t, personality)
		for name, opts := range cards {
			if personality == "sim7600" && opts.Path != "" {
				continue // it has no way to give a path
			}
			t.Run(personality+"/"+name, func(t *testing.T) {
				r.t = t
				opts.ICCID, opts.Home = "89011234567890123456", "310410"
				opts.Files = files{
					modemsim.FileCBMIR: modemsim.Slots(5, 100, 110, 9, 8),
					modemsim.FileCBMID: modemsim.Slots(2, 4097),
				}
				card, k := r.fresh(opts, 50, unused, 45056), r.keeper()
				want(k, 50, 60, 105)
				r.hasStatus("operator=50,100-110,45056 written=60 download=4097")
				equal(t, "list", list(card), "50 60 45056")
				equal(t, "card", fmt.Sprint(r.latest().ICCID, " ", r.latest().Home), "89011234567890123456 310410")
				k.Download(downloadPage(t, 1))
				k.downloadNext(context.Background())
				equal(t, "envelopes", len(card.Envelopes()), 1)
			})
		}
	}
}

func TestS1FilesOfAnySize(t *testing.T) {
	r := newRig(t, "")
	for _, size := range []int{2, 3, 127, 128, 130, 255, 256, 258, 1001, maxFileSize} {
		content := slices.Repeat([]byte{0x10, 0x00}, size)[:size]
		last := size/2 - 1
		copy(content[2*last:], modemsim.Slots(1))
		card := r.fresh(options{Files: files{modemsim.FileCBMI: content}})
		want(r.keeper(), 7)
		content[2*last], content[2*last+1] = 0, 7
		equal(t, fmt.Sprint("content of ", size), slices.Equal(card.File(modemsim.FileCBMI), content), true)
		equal(t, "written", r.latest().Written.String(), "7")
	}
}

func TestS3NoOffsetNamesAnotherFile(t *testing.T) {
	r := newRig(t, "")
	content := append(make([]byte, maxFileSize), modemsim.Slots(2)...)
	card := r.fresh(options{Files: files{modemsim.FileCBMI: content}})
	want(r.keeper(), 7)
	r.hasStatus("operator=0 written= sim-full")
	equal(t, "writes", card.Writes(), 0)
}

func TestS2OnlyChangedSlotsAreWritten(t *testing.T) {
	r := newRig(t, "")
	card, k := r.fresh(options{}, unused, 50, unused, unused), r.keeper()
	var updates []string
	r.step = func(what string, done bool) error {
		if done && (isUpdate(what) || what == "ledger") {
			updates = append(updates, strings.TrimPrefix(what, "AT+CRSM=214,28485,"))
		}
		return nil
	}
	for _, step := range []struct {
		wanted        []pdu.Channel
		list, updates string
	}{
		{[]pdu.Channel{0, 50, 999, 4370, unused}, "0 50 999 -", `ledger 0,0,2,"0000" ledger 0,4,2,"03E7"`},
		{[]pdu.Channel{0, 999}, "0 50 999 -", ""},
		{[]pdu.Channel{999}, "- 50 999 -", `0,0,2,"FFFF" ledger`},
		{nil, "- 50 - -", `0,4,2,"FFFF" ledger`},
	} {
		updates = nil
		want(k, step.wanted...)
		finish(k)
		equal(t, "list", list(card), step.list)
		equal(t, "updates", strings.Join(updates, " "), step.updates)
	}
}

func TestS2NothingIsClearedBeforeTheFirstWant(t *testing.T) {
	r := newRig(t, "")
	card := r.fresh(options{}, unused)
	want(r.keeper(), 60)
	finish(r.keeper())
	r.hasStatus("operator= written=60")
	equal(t, "list", list(card), "60")
}

func TestS4CardsThatCannotTakeAChannel(t *testing.T) {
	r := newRig(t, "")
	for _, test := range []struct {
		opts   options
		status string
	}{
		{options{Files: files{modemsim.FileCBMI: modemsim.Slots(1, 50)}}, "operator=50 written= sim-full"},
		{options{Files: files{modemsim.FileCBMI: {}}}, "operator= written= sim-full"},
		{options{ReadOnly: true}, "operator= written= sim-read-only"},
		{options{ReadOnly: true, Classic: true}, "operator= written= sim-read-only"},
		{options{Files: files{modemsim.FileCBMI: nil, modemsim.FileCBMIR: nil, modemsim.FileCBMID: nil, modemsim.FileUST: nil, modemsim.FileAD: nil}}, "operator= written= sim-no-list"},
		{options{Files: files{modemsim.FileICCID: nil, modemsim.FileCBMI: modemsim.Slots(2, 50)}}, "operator=50 written= sim-unidentified"},
		{options{Files: files{modemsim.FileICCID: modemsim.Slots(5)}}, "operator= written= sim-unidentified"},
	} {
		card, k := r.fresh(test.opts), r.keeper()
		want(k, 60)
		r.hasStatus(test.status)
		equal(t, "writes", card.Writes(), 0)
		equal(t, "claims", len(r.claims[ICCID(card.ICCID())]), 0)

		r.step = func(what string, _ bool) error {
			equal(t, "tries again at a periodic check", isUpdate(what) || what == "ledger", false)
			return nil
		}
		finish(k)
		want(k)
		equal(t, "problems with nothing wanted", len(r.latest().Problems), 0)
	}
}

func TestS4RoomIsUsedAsSoonAsItIsFree(t *testing.T) {
	r := newRig(t, "")
	card, k := r.fresh(options{}, 50, unused), r.keeper()
	want(k, 60, 70)
	r.hasStatus("operator=50 written=60 sim-full")
	equal(t, "text", r.latest().Problems[0].Text, "The SIM card is not up to date for channel 70: the card's list is full.")
	want(k, 70)
	r.hasStatus("operator=50 written=70")
	equal(t, "list", list(card), "50 70")
}

func TestS4LockedBusyAndAbsent(t *testing.T) {
	r := newRig(t, "")
	for _, style := range []string{"1", "2"} {
		r.fresh(options{}, 50, unused)
		if _, err := r.exchange("AT+CMEE=" + style); err != nil {
			t.Fatal(err)
		}
		k := r.keeper()
		for _, step := range []struct {
			state  modemsim.CardState
			status string
		}{
			{modemsim.CardLocked, "operator= written= sim-locked"},
			{modemsim.CardReady, "operator=50 written=60"},
			{modemsim.CardBusy, "operator=50 written=60 sim-unreadable"},
			{modemsim.CardAbsent, "operator= written= sim-absent"},
			{modemsim.CardReady, "operator=50 written=60"},
		} {
			r.modem.SetCardState(step.state)
			want(k, 60)
			r.hasStatus(step.status)
		}
	}
}

func TestS4LockedOnAModemThatOnlySaysError(t *testing.T) {
	r := newRig(t, "")
	r.fresh(options{})
	r.modem.ForgetSettings()
	r.modem.SetCardState(modemsim.CardLocked)
	finish(r.keeper())
	r.hasStatus("operator= written= sim-locked")
}

func TestS4WriteThatDoesNotStick(t *testing.T) {
	r := newRig(t, "")
	for status, attempts := range map[modemsim.StatusWord]int{0x9000: 1, 0x6581: 1 + maxRetries} {
		card, tried := r.fresh(options{}), 0
		r.step = func(what string, done bool) error {
			if isUpdate(what) && !done {
				tried++
				card.FailNext(status)
			}
			return nil
		}
		want(r.keeper(), 60)
		r.hasStatus("operator= written= sim-write-failed")
		equal(t, "attempts", tried, attempts)
		equal(t, "claims", len(r.claims[ICCID(card.ICCID())]), 0)
	}
}

func TestS4PassingFailureAtEachStepHidesNothing(t *testing.T) {
	r := newRig(t, "")
	const whole = "operator=50,100-110 written=60 download=4097"
	card := r.fresh(options{Files: files{
		modemsim.FileCBMIR: modemsim.Slots(2, 100, 110), modemsim.FileCBMID: modemsim.Slots(1, 4097),
	}}, 50, unused)
	k := r.keeper()
	want(k, 60)
	r.reports = nil
	for _, fail := range []func() error{
		func() error { return errTimeout },
		func() error { return refusal("ERROR") },
		func() error { return refusal("+CME ERROR: 14") },
		func() error { card.FailNext(0x6f00); return nil },
		func() error { card.FailNext(0x9300); return nil },
		func() error { card.FailNext(0x6a82); return nil },
		func() error { card.FailNext(0x9000); return nil },
	} {
		eachStep(r, func(at func(func(string, bool) error)) {
			at(func(string, bool) error { return fail() })
			finish(k)
			card.FailNext()
		})
	}
	equal(t, "changes reported", fmt.Sprint(r.reports), "[]")

	r.step = func(string, bool) error { return refusal("ERROR") }
	finish(k)
	r.hasStatus(whole + " sim-unreadable")
	r.step = nil
	finish(k)
	r.hasStatus(whole)
}

func TestS6ChangesOverTheAir(t *testing.T) {
	r := newRig(t, "")
	card, k := r.fresh(options{}), r.keeper()
	r.run(k)
	r.awaitStatus("operator= written=")
	k.Want(pdu.ChannelsOf(60))
	r.awaitStatus("operator= written=60")
	card.SetFile(modemsim.FileCBMIR, modemsim.Slots(2, 1, 3))
	k.Refresh()
	r.awaitStatus("operator=1-3 written=60")
	card.SetFile(modemsim.FileCBMIR, nil)
	k.Refresh()
	r.awaitStatus("operator= written=60")
}

func TestS6RetriesUnasked(t *testing.T) {
	r := newRig(t, "")
	r.fresh(options{}, 50).FailNext(0x9300, 0x9300)
	r.run(r.keeper())
	r.awaitStatus("operator=50 written=")
}

func TestW2WarningFlags(t *testing.T) {
	r := newRig(t, "")
	for _, test := range []struct {
		files files
		want  string
	}{
		{nil, "false false"},
		{files{modemsim.FilePWS: {1}}, "true false"},
		{files{modemsim.FilePWS: {2, 0}}, "false true"},
		{files{modemsim.FilePWS: {0xff}}, "false false"},
		{files{modemsim.FilePWS: {3}, modemsim.FileUST: modemsim.ServiceTable(false, 15)}, "false false"},
	} {
		r.fresh(options{Files: test.files})
		k := r.keeper()
		flags := func() string {
			finish(k)
			return fmt.Sprint(r.latest().IgnoreWarningsAtHome, r.latest().IgnoreWarningsVisiting)
		}
		equal(t, fmt.Sprint(test.files), flags(), test.want)
		r.modem.SetCardState(modemsim.CardBusy)
		equal(t, "while the card is in doubt", flags(), "false false")
	}
}

// stuck is a modem that answers nothing until the caller gives up.
type stuck chan struct{}

func (s stuck) Command(ctx context.Context, _ string) ([]string, error) {
	close(s)
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestRequestsDoNotWaitForTheModem(t *testing.T) {
	r, asked := &rig{t: t}, make(stuck)
	k := r.keeper()
	k.card = newCard(asked)
	stop := r.run(k)
	<-asked
	for i := range queueLimit + 5 {
		k.Want(pdu.ChannelsOf(pdu.Channel(i)))
		k.Refresh()
		k.Download(downloadPage(t, i))
	}
	stop()
	equal(t, "undelivered", len(r.undelivered), queueLimit+5)
	equal(t, "reports", len(r.reports), 0)
}
