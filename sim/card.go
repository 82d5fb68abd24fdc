package sim

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"strings"

	"cbd/pdu"
)

// A card is what has been read from one card, and how to reach its files.
type card struct {
	iccid ICCID // empty if it cannot be read
	home  pdu.Network
	usim  bool
	// files holds the last good content of each file that the card has.
	files map[fileID][]byte
	// listErr says why the last reading did not give EF_CBMI.
	listErr error
	claims  []Claim
	// unrecorded says that the ledger may differ from claims, which is right.
	unrecorded bool
	// refusal is why the card will not be written to, once it has shown that.
	refusal error
	// suspect says that it came in during a write meant for another card.
	suspect bool

	root, application directory
}

func newCard(modem Commander) *card {
	return &card{files: map[fileID][]byte{}, root: directory{modem: modem}, application: directory{modem: modem}}
}

// identify reads the number of whichever card is in the modem.
func (c *card) identify(ctx context.Context) (ICCID, error) {
	var content []byte
	err := c.root.locate([]path{"", "3F00"}, func() (err error) {
		content, err = c.root.read(ctx, efICCID, 0, iccidSize)
		return err
	})
	if errors.Is(err, errRefused) {
		err = cmp.Or(c.state(ctx), err)
	}
	if err != nil {
		return "", err
	}
	return parseICCID(content)
}

// state asks why the card may be out of reach, for modems that only say ERROR.
func (c *card) state(ctx context.Context) error {
	lines, err := ask(ctx, c.root.modem, "AT+CPIN?")
	switch state := strings.Join(fields(lines, "+CPIN:"), ""); {
	case outOfReach(err):
		return err
	case state == "SIM PIN", state == "SIM PUK":
		return errLocked
	case state == "NOT INSERTED", state == "SIM REMOVED":
		return errAbsent
	case state == "NOT READY":
		return errBusy
	}
	return nil
}

// confirm checks that c is still the card in the modem.
func (c *card) confirm(ctx context.Context) error {
	iccid, err := c.identify(ctx)
	switch {
	case err != nil && (c.iccid != "" || outOfReach(err)):
		return err
	case iccid != c.iccid:
		return errChanged
	}
	return nil
}

// reread returns c with its files as they are now, or nil if it cannot vouch for
// any. A file that fails keeps its old content, and the error tells of it. So does
// one that has gone, unless that is being seen again.
func (c *card) reread(ctx context.Context, again bool) (*card, error) {
	next := *c
	next.files = maps.Clone(c.files)
	failure := next.findApplication(ctx)
	if failure != nil && !errors.Is(failure, errGarbled) {
		return nil, failure
	}
	for _, file := range []fileID{efUST, efCBMI, efCBMIR, efCBMID, efPWS, efAD} {
		err := next.load(ctx, file, again)
		if outOfReach(err) {
			return nil, err
		}
		if failure == nil || errors.Is(err, errVanished) {
			failure = err
		}
	}
	lines, err := ask(ctx, c.root.modem, "AT+CIMI")
	if outOfReach(err) {
		return nil, err
	}
	next.home = cmp.Or(homeNetwork(lines, next.files[efAD]), c.home)
	// Files from two cards must never be taken for one card's.
	if err := next.confirm(ctx); err != nil {
		return nil, err
	}
	return &next, failure
}

// findApplication finds the path to the files, and the kind of card. A UICC may
// hold two sets of files, so all are then taken from that one path.
func (c *card) findApplication(ctx context.Context) error {
	var h header
	var err error
	for _, landmark := range []fileID{efUST, efAD, efCBMI} {
		err = c.application.locate([]path{"", "3F007FFF", "7FFF", "3F007F20", "7F20"}, func() (err error) {
			h, err = c.application.header(ctx, landmark)
			return err
		})
		if !isAny(err, errMissing, errDenied) {
			break
		}
	}
	switch {
	case errors.Is(err, errMissing):
		return nil // each file will be found missing in its turn
	case err != nil:
		return c.explain(ctx, err)
	case strings.HasSuffix(string(c.application.path), "7F20"):
		c.usim = false
	case h.uicc:
		c.usim = true
	default:
		_, err := c.application.header(ctx, efARR)
		if outOfReach(err) {
			return err
		}
		c.usim = c.usim || err == nil
	}
	return nil
}

// explain returns the card's state in place of a refusal that it accounts for.
func (c *card) explain(ctx context.Context, err error) error {
	if isAny(err, errDenied, errRefused) {
		return cmp.Or(c.state(ctx), err)
	}
	return err
}

// errVanished is a file that was there and is not. Modems say that in passing
// while a card restarts.
var errVanished = errors.New("a file has gone")

func (c *card) load(ctx context.Context, file fileID, again bool) error {
	if file == efCBMID && !downloadService().in(c.files[efUST], c.usim) ||
		file == efPWS && !warningService().in(c.files[efUST], c.usim) {
		delete(c.files, file)
		return nil
	}
	content, err := c.application.readFile(ctx, file)
	if errors.Is(err, errMissing) && c.files[file] != nil && !again {
		err = errVanished
	}
	if file == efCBMI {
		c.listErr = err
	}
	switch {
	case err == nil:
		c.files[file] = content
	case errors.Is(err, errMissing):
		delete(c.files, file)
		return nil
	}
	return c.explain(ctx, err)
}

func (c *card) status() Status {
	slots := parseSlots(c.files[efCBMI])
	var written []pdu.Channel
	for _, claim := range validClaims(c.claims, slots) {
		written = append(written, claim.Channel)
		slots[claim.Slot] = unused
	}
	s := Status{
		ICCID: c.iccid, Home: c.home,
		Operator: channelsIn(slots).Union(parseRanges(c.files[efCBMIR])),
		Written:  pdu.ChannelsOf(written...),
		Download: channelsIn(parseSlots(c.files[efCBMID])),
	}
	s.IgnoreWarningsAtHome, s.IgnoreWarningsVisiting = parseWarningFlags(c.files[efPWS])
	return s
}
