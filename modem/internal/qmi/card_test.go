package qmi

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/internal/simulator/qmisim"
	"cbd/internal/simulator/testbed"
	"cbd/modem/internal/source"
	"cbd/pdu"
	"cbd/sim"
)

// A keeperRig has package sim work on the rig's card.
type keeperRig struct {
	*rig
	keeper *sim.Keeper
	status atomic.Pointer[sim.Status]
	claims []sim.Claim
}

func (k *keeperRig) Command(ctx context.Context, line string) ([]string, error) {
	return k.source.Command(ctx, Name, line)
}

func (k *keeperRig) Claims(context.Context, sim.ICCID) ([]sim.Claim, error) { return k.claims, nil }

func (k *keeperRig) SetClaims(_ context.Context, _ sim.ICCID, claims []sim.Claim) error {
	k.claims = claims
	return nil
}

func keep(t *testing.T, card *modemsim.Card) *keeperRig {
	k := &keeperRig{rig: listening(t, qmisim.Options{Card: card})}
	k.keeper = sim.NewKeeper(k, k, func(s sim.Status) { k.status.Store(&s) }, func(pdu.Page) {})
	var running sync.WaitGroup
	running.Go(func() { k.keeper.Run(t.Context()) })
	t.Cleanup(running.Wait)
	return k
}

func (k *keeperRig) awaitCard(what string, fits func(*sim.Status) bool) {
	k.T.Helper()
	testbed.Eventually(k.T, what, func() bool { return k.status.Load() != nil && fits(k.status.Load()) })
}

func (k *keeperRig) awaitProblem(code string) {
	k.T.Helper()
	k.awaitCard(code, func(s *sim.Status) bool {
		return slices.ContainsFunc(s.Problems, func(p sim.Problem) bool { return p.Code == code })
	})
}

func TestTheCardIsReadAndWritten(t *testing.T) {
	for name, classic := range map[string]bool{"USIM": false, "SIM": true} {
		t.Run(name, func(t *testing.T) {
			card := modemsim.NewCard(modemsim.CardOptions{Classic: classic, Home: "310260", Files: map[modemsim.FileID][]byte{
				modemsim.FileCBMI: modemsim.Slots(200, 7), modemsim.FileCBMIR: modemsim.Slots(4, 10, 12), modemsim.FileCBMID: modemsim.Slots(2, 4100),
			}})
			k := keep(t, card)
			k.keeper.Want(k.channels("50"))
			k.awaitCard("the files", func(s *sim.Status) bool {
				return string(s.ICCID) == card.ICCID() && s.Home == "310260" && len(s.Problems) == 0 &&
					s.Operator.String() == "7,10-12" && s.Written.String() == "50" && s.Download.String() == "4100"
			})
			if got := card.File(modemsim.FileCBMI); !bytes.Equal(got, modemsim.Slots(200, 7, 50)) || card.Writes() != 1 {
				t.Errorf("after %d writes EF_CBMI is %X", card.Writes(), got)
			}
		})
	}
}

func TestS4TheCardsTroublesAreNamed(t *testing.T) {
	k := keep(t, modemsim.NewCard(modemsim.CardOptions{ReadOnly: true}))
	k.keeper.Want(k.channels("50"))
	k.awaitProblem("sim-read-only")
	for _, state := range []string{"locked", "absent"} {
		k.AwaitAnother(source.CardChanged, func() { k.do("card " + state) })
		k.keeper.Refresh()
		k.awaitProblem("sim-" + state)
		k.hears("with a card that is " + state)
	}
}

func TestACardsOwnAnswerIsPassedOn(t *testing.T) {
	r := listening(t, qmisim.Options{})
	r.sim.Card().FailNext(0x9300, 0x6a82)
	for _, want := range []string{`+CRSM: 147,0,""`, `+CRSM: 106,130,""`, `+CRSM: 144,0,"FFFF"`} {
		if got, err := r.source.Command(t.Context(), Name, "AT+CRSM=176,28485,0,2,2"); err != nil || got[0] != want {
			t.Errorf("got %q, %v; want %s", got, err, want)
		}
	}
}
