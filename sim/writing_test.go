package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbd/internal/simulator/modemsim"
	"cbd/pdu"
)

// eachStep runs scenario again and again. The scenario calls at to begin counting
// steps, and the event that it gives strikes one step later each time, until the
// scenario ends before it.
func eachStep(r *rig, scenario func(at func(event func(what string, done bool) error))) {
	steps := 0
	for struck := true; struck && !r.t.Failed(); steps++ {
		struck = false
		scenario(func(event func(string, bool) error) {
			count := 0
			r.step = func(what string, done bool) error {
				if count++; count != steps+1 {
					return nil
				}
				struck = true
				return event(what, done)
			}
		})
	}
	if r.t.Failed() {
		r.t.Fatalf("failed at step %d", steps)
	}
	if steps < 10 {
		r.t.Fatalf("the scenario has only %d steps", steps)
	}
}

// prepared returns a card with an operator's entry on each side of ours, 60.
func prepared(r *rig) (*modemsim.Card, *Keeper) {
	card, k := r.fresh(options{}, 50, unused, 51, unused), r.keeper()
	want(k, 60)
	return card, k
}

func TestS3KillAtEachStep(t *testing.T) {
	r := newRig(t, "")
	lists := map[string]bool{}
	eachStep(r, func(at func(func(string, bool) error)) {
		card, k := prepared(r)
		at(func(string, bool) error {
			r.step = func(string, bool) error { return errTimeout } // the dead do nothing more
			return errTimeout
		})
		k.Want(pdu.ChannelsOf(70, 80))
		k.update(context.Background())
		lists[list(card)] = true

		r.step, k = nil, r.keeper()
		finish(k)
		equal(t, "the operator's after a restart", r.latest().Operator.String(), "50-51")
		want(k)
		equal(t, "list", list(card), "50 - 51 -")
		equal(t, "claims", len(r.claims[ICCID(card.ICCID())]), 0)
	})
	equal(t, "lists left by a kill", fmt.Sprint(lists), "map[50 - 51 -:true 50 60 51 -:true 50 70 51 -:true 50 70 51 80:true]")
}

func TestS3FailureAtEachStepIsMended(t *testing.T) {
	r := newRig(t, "")
	eachStep(r, func(at func(func(string, bool) error)) {
		card, k := prepared(r)
		at(func(string, bool) error { return errTimeout })
		want(k, 70)
		r.hasStatus("operator=50-51 written=70")
		equal(t, "list", list(card), "50 70 51 -")
		equal(t, "writes", card.Writes(), 3)
		equal(t, "claims", fmt.Sprint(r.claims[ICCID(card.ICCID())]), "[{1 70}]")
	})
}

// A lastMoment follows the commands of a scenario to tell whether a step lay
// between the last reading of a slot and its update, where no check is possible.
type lastMoment struct {
	struck, hit bool
}

func (m *lastMoment) watch(r *rig) {
	inner, settled := r.step, false
	r.step = func(what string, done bool) error {
		err := inner(what, done)
		if m.struck && !settled && !done {
			m.hit, settled = isUpdate(what), true
		}
		return err
	}
}

func TestS3SwapAtEachStep(t *testing.T) {
	r := newRig(t, "")
	// No check can fall between the last read and the update. A card event that
	// comes with that read still stops it.
	for announced, blindSteps := range map[bool]int{false: 2, true: 1} {
		// Announced, even a card with the very same list is told apart.
		others := []pdu.Channel{50, 60, 52, 53}
		if announced {
			others = []pdu.Channel{50, 60, 51, unused}
		}
		blind := 0
		eachStep(r, func(at func(func(string, bool) error)) {
			first, k := prepared(r)
			second, moment := newSimulatedCard(options{ICCID: "8900102"}, others...), lastMoment{}
			before := list(second)
			at(func(string, bool) error {
				moment.struck = true
				r.modem.InsertCard(second)
				if announced {
					k.Refresh()
				}
				return nil
			})
			moment.watch(r)
			want(k)
			if moment.hit {
				blind++
				equal(t, "owned up to", strings.HasSuffix(summary(r.latest()), "sim-swapped"), true)
			} else {
				equal(t, "the second card", list(second), before)
			}
			equal(t, "claims on it", len(r.claims["8900102"]), 0)

			r.step = nil
			r.modem.InsertCard(first)
			finish(k)
			equal(t, "the first card, put back", list(first), "50 - 51 -")
		})
		equal(t, "steps at which no check is possible", blind, blindSteps)
	}
}

func TestS3OperatorWritesAtEachStep(t *testing.T) {
	r := newRig(t, "")
	blind := 0
	eachStep(r, func(at func(func(string, bool) error)) {
		card, k := prepared(r)
		var moment lastMoment
		at(func(string, bool) error {
			moment.struck = true
			content := card.File(modemsim.FileCBMI)
			content[2], content[3] = 0, 99
			card.SetFile(modemsim.FileCBMI, content)
			return nil
		})
		moment.watch(r)
		want(k, 70)
		r.step = nil
		finish(k)
		if moment.hit {
			blind++
		} else if moment.struck {
			equal(t, "list", list(card), "50 99 51 70")
			r.hasStatus("operator=50-51,99 written=70")
		}
	})
	equal(t, "steps at which no check is possible", blind, 4) // two for each update
}

func TestS3TwoCardsAreNeverReadAsOne(t *testing.T) {
	r := newRig(t, "")
	eachStep(r, func(at func(func(string, bool) error)) {
		first, k := prepared(r)
		at(func(string, bool) error {
			r.modem.InsertCard(newSimulatedCard(options{ICCID: "8900102"}, 7, 8))
			return nil
		})
		finish(k)
		equal(t, "claims on the first card", fmt.Sprint(r.claims[ICCID(first.ICCID())]), "[{1 60}]")
		for _, s := range r.reports {
			equal(t, "the second card's channel under the first's number", s.ICCID != "8900102" && s.Operator.Contains(7), false)
		}
	})
}

func TestS3SlotOfALongFileIsReadLast(t *testing.T) {
	r := newRig(t, "")
	card, previous := r.fresh(options{Files: files{modemsim.FileCBMI: modemsim.Slots(pieceSize)}}), ""
	r.step = func(what string, done bool) error {
		if isUpdate(what) && !done {
			equal(t, "the command before the update", previous, "AT+CRSM=176,28485,0,0,2")
		}
		previous = what
		return nil
	}
	want(r.keeper(), 60)
	equal(t, "writes", card.Writes(), 1)
}

func TestS3IntentDoesNotClaimWhatTheOperatorWritesFirst(t *testing.T) {
	r := newRig(t, "")
	card, k := r.fresh(options{}, unused), r.keeper()
	r.step = func(what string, _ bool) error {
		if what == "ledger" {
			card.SetFile(modemsim.FileCBMI, modemsim.Slots(1, 60))
		}
		return nil
	}
	want(k, 60)
	r.step = nil
	want(k)
	r.hasStatus("operator=60 written=")
	equal(t, "writes", card.Writes(), 0)
}

func TestS3OperatorsEntriesAreNeverErased(t *testing.T) {
	r := newRig(t, "")
	card, k := r.fresh(options{}, 50, unused, unused), r.keeper()
	want(k, 50, 60)
	card.SetFile(modemsim.FileCBMI, modemsim.Slots(3, 50, 60, 60))
	finish(k)
	r.hasStatus("operator=50,60 written=60")
	want(k)
	equal(t, "only our copy goes", list(card), "50 - 60")

	want(k, 70)
	for _, channel := range []pdu.Channel{99, 70} {
		card.SetFile(modemsim.FileCBMI, modemsim.Slots(3, 50, channel, 60))
		finish(k)
	}
	want(k)
	equal(t, "a slot once taken over stays the operator's", list(card), "50 70 60")
}

func TestS3ClaimsBelongToOneCard(t *testing.T) {
	r := newRig(t, "")
	first, k := r.fresh(options{}, unused), r.keeper()
	want(k, 60)
	second := newSimulatedCard(options{ICCID: "8900102"}, 60)
	r.modem.InsertCard(second)
	want(k)
	r.hasStatus("operator=60 written=")
	r.modem.InsertCard(first)
	finish(k)
	equal(t, "lists", list(first)+", "+list(second), "-, 60")
}

func TestS3NothingIsWrittenWithoutTheLedger(t *testing.T) {
	r := newRig(t, "")
	card, k := prepared(r)
	r.step = func(what string, _ bool) error {
		if what == "ledger" {
			return errors.New("the disk is full")
		}
		return nil
	}
	want(k, 60, 70)
	r.hasStatus("operator=50-51 written=60 sim-unrecorded")
	equal(t, "list", list(card), "50 60 51 -")

	// A claim that falls while the ledger is down must not come back with it.
	for _, channel := range []pdu.Channel{99, 60} {
		card.SetFile(modemsim.FileCBMI, modemsim.Slots(4, 50, channel, 51))
		finish(k)
	}
	r.step = nil
	want(k, 70)
	equal(t, "list", list(card), "50 60 51 70")
}

func TestS3DamagedLedgerErasesNothing(t *testing.T) {
	r := newRig(t, "")
	card := r.fresh(options{}, 50, unused)
	r.claims[ICCID(card.ICCID())] = []Claim{{0, 51}, {1, unused}, {9, 50}}
	want(r.keeper())
	r.hasStatus("operator=50 written=")
	equal(t, "writes", card.Writes(), 0)
}

// FuzzReplies gives a Keeper a card whose answers are replaced at will. It must
// not panic, touch another file, or write without a claim on that slot.
func FuzzReplies(f *testing.F) {
	f.Add([]byte(nil), "")
	f.Add([]byte{0, 0, 0, 0, 1, 2}, "+CRSM: 108,24\n+CRSM: 144,0,\"62810C8202412180040FFFFFFF8800\"")
	f.Add([]byte{0, 1, 0, 2, 3}, "+CRSM: 144, 0, 000000046F38040014FF4401020000\n+CME ERROR: 14\nlost")
	f.Add([]byte{0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 2, 3}, "+CRSM: 144,0,\"0032003CFFFF\"\n+CSIM: 4,\"9300\"\n+CUSATE: \"\",1")
	f.Fuzz(func(t *testing.T, choices []byte, replies string) {
		const iccid = "8900101000000000001"
		r := &rig{t: t, claims: map[ICCID][]Claim{iccid: {{1, 60}}}}
		content, wrong := modemsim.Slots(3, 50, 60), strings.Split(replies, "\n")
		k := r.keeper()
		k.modem = commanderFunc(func(line string) ([]string, error) {
			var high, low int
			var entry []byte
			if isUpdate(line) {
				_, err := fmt.Sscanf(line, `AT+CRSM=214,28485,%d,%d,2,"%X"`, &high, &low, &entry)
				offset := high<<8 | low
				claimed := slices.ContainsFunc(r.claims[k.card.iccid], func(c Claim) bool { return int(c.Slot)*2 == offset })
				if err != nil || !claimed {
					t.Fatalf("%s with claims %v", line, r.claims)
				}
				copy(content[min(offset, len(content)):], entry)
			}
			choice := 0
			if len(choices) > 0 {
				choice, choices = int(choices[0]), choices[1:]
			}
			if choice == 0 {
				return []string{honestReply(line, content)}, nil
			}
			switch reply := wrong[(choice-1)%len(wrong)]; {
			case strings.Contains(reply, "ERROR"):
				return nil, refusal(reply)
			case reply == "lost":
				return nil, errTimeout
			default:
				return strings.Split(reply, "|"), nil
			}
		})
		k.card, k.pause = newCard(k.modem), 0
		want(k, 70, 80)
		k.Download(downloadPage(t, 1))
		k.downloadNext(context.Background())
	})
}

// honestReply answers for a small USIM, much faster than a pty could.
func honestReply(line string, list []byte) string {
	var instruction, file, high, low, length int
	if n, _ := fmt.Sscanf(line, "AT+CRSM=%d,%d,%d,%d,%d", &instruction, &file, &high, &low, &length); n < 2 {
		return `+CSIM: 4,"9000"`
	}
	content, found := map[fileID][]byte{
		efICCID: {0x98, 0, 1, 1, 0, 0, 0, 0, 0, 0xf1}, efUST: {0, 0, 0, 0x10}, efCBMI: list, efCBMID: {0x10, 1},
	}[fileID(file)]
	switch {
	case !found || high > 0 || instruction != getResponse && low+length > len(content):
		return "+CRSM: 106,130"
	case instruction == getResponse:
		return fmt.Sprintf(`+CRSM: 144,0,"6208820241218002%04X"`, len(content))
	case instruction == readBinary:
		return fmt.Sprintf(`+CRSM: 144,0,"%X"`, content[low:low+length])
	}
	return "+CRSM: 144,0"
}
