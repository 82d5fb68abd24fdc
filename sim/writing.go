package sim

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"cbd/pdu"
)

// A change puts a channel, or unused, into one slot of EF_CBMI.
type change struct {
	slot    uint16
	channel pdu.Channel
}

// validClaims returns the claims that the file bears out. Any other is an intent
// that came to nothing, or an entry that someone has since replaced.
func validClaims(claims []Claim, slots []pdu.Channel) []Claim {
	return slices.DeleteFunc(slices.Clone(claims), func(c Claim) bool {
		return int(c.Slot) >= len(slots) || slots[c.Slot] != c.Channel || c.Channel == unused
	})
}

// differences returns the channels to put on the card and those to take off it.
func (c *card) differences(wanted pdu.Channels) (add, remove pdu.Channels) {
	s := c.status()
	return wanted.Without(s.Operator).Without(s.Written), s.Written.Without(wanted)
}

// nextChange returns the next step towards wanted. It only ever clears a slot
// with a standing claim, or fills an unused one.
func (c *card) nextChange(wanted pdu.Channels) (next change, needed bool, err error) {
	add, remove := c.differences(wanted)
	if len(add) == 0 && len(remove) == 0 {
		return next, false, nil
	}
	if c.iccid == "" {
		return next, true, errAnonymous
	}
	if err := cmp.Or(c.listErr, c.refusal); err != nil {
		return next, true, err
	}
	slots := parseSlots(c.files[efCBMI])
	for _, claim := range validClaims(c.claims, slots) {
		if remove.Contains(claim.Channel) {
			return change{claim.Slot, unused}, true, nil
		}
	}
	free := slices.Index(slots, unused)
	if free < 0 {
		return next, true, errFull
	}
	return change{uint16(free), add[0].First}, true, nil
}

// writeList brings EF_CBMI into line with wanted, one slot at a time.
func (k *Keeper) writeList(ctx context.Context, wanted pdu.Channels) error {
	for {
		next, needed, err := k.card.nextChange(wanted)
		if !needed || err != nil {
			return err
		}
		if k.mail.superseded(wanted) {
			return nil // the next update is already due
		}
		if err := k.apply(ctx, next); err != nil {
			return err
		}
	}
}

// apply makes one change. A claim is recorded before its slot is filled, and
// dropped only after the slot is seen to be clear, so that a crash at any point
// leaves no entry of ours unclaimed.
func (k *Keeper) apply(ctx context.Context, next change) error {
	c := k.card
	if next.channel != unused {
		if err := k.record(ctx, append(slices.Clone(c.claims), Claim{next.slot, next.channel})); err != nil {
			return err
		}
	}
	if err := k.checkUnchanged(ctx, next.slot); err != nil {
		if next.channel != unused {
			// Left standing, the intent could claim what the operator puts there.
			return cmp.Or(k.record(ctx, c.claims[:len(c.claims)-1]), err)
		}
		return err
	}
	offset, entry := int(next.slot)*slotSize, binary.BigEndian.AppendUint16(nil, uint16(next.channel))
	writeErr := c.application.update(ctx, efCBMI, offset, entry)

	// Whatever the card said, only reading back shows what it did.
	actual, err := c.application.read(ctx, efCBMI, offset, slotSize)
	if err == nil {
		err = c.confirm(ctx)
		k.strayWrite = errors.Is(err, errChanged) && bytes.Equal(actual, entry)
	}
	if err != nil {
		return err
	}
	overtaken := !bytes.Equal(actual, c.files[efCBMI][offset:][:slotSize])
	copy(c.files[efCBMI][offset:], actual)
	switch err := k.dropStaleClaims(ctx); {
	case err != nil, bytes.Equal(actual, entry):
		return err
	case overtaken:
		return errChanged
	}
	writeErr = cmp.Or(writeErr, errNotKept)
	if isAny(writeErr, errDenied, errNotKept) {
		c.refusal = writeErr
	}
	return writeErr
}

// checkUnchanged makes sure that the card and its list are still those on which a
// change was planned. A card has no way to compare and write in one step, so the
// slot is read last, to leave the least time for it to change.
func (k *Keeper) checkUnchanged(ctx context.Context, slot uint16) error {
	c, events := k.card, k.mail.events()
	if err := c.confirm(ctx); err != nil {
		return err
	}
	known := c.files[efCBMI]
	if err := c.expect(ctx, 0, known); err != nil {
		return err
	}
	if offset := int(slot) * slotSize; len(known) > pieceSize {
		if err := c.expect(ctx, offset, known[offset:][:slotSize]); err != nil {
			return err
		}
	}
	if k.mail.events() != events {
		return errChanged
	}
	return nil
}

// expect checks that EF_CBMI holds content at offset.
func (c *card) expect(ctx context.Context, offset int, content []byte) error {
	actual, err := c.application.read(ctx, efCBMI, offset, len(content))
	if err == nil && !bytes.Equal(actual, content) {
		return errChanged
	}
	return err
}

// loadClaims reads the ledger afresh: the card may have been in another modem.
func (k *Keeper) loadClaims(ctx context.Context) error {
	c := k.card
	if c.iccid == "" {
		return nil
	}
	// A claim that could not be dropped is void, whatever the ledger says.
	if !c.unrecorded {
		claims, err := k.ledger.Claims(ctx, c.iccid)
		if err != nil {
			return fmt.Errorf("%w: %w", errLedger, err)
		}
		c.claims = claims
	}
	if c.listErr == nil { // only a list just read can disprove a claim
		return k.dropStaleClaims(ctx)
	}
	return nil
}

// dropStaleClaims drops the claims that no longer stand.
func (k *Keeper) dropStaleClaims(ctx context.Context) error {
	c := k.card
	claims := validClaims(c.claims, parseSlots(c.files[efCBMI]))
	if len(claims) == len(c.claims) && !c.unrecorded {
		return nil
	}
	return k.record(ctx, claims)
}

// record stores the claims on the card. Should that fail, a claim that was to be
// dropped is dropped all the same, and one that was to be added is not.
func (k *Keeper) record(ctx context.Context, claims []Claim) error {
	c := k.card
	err := k.ledger.SetClaims(ctx, c.iccid, slices.Clone(claims))
	if err == nil || len(claims) < len(c.claims) {
		c.claims = claims
	}
	if c.unrecorded = err != nil; c.unrecorded {
		return fmt.Errorf("%w: %w", errLedger, err)
	}
	return nil
}
