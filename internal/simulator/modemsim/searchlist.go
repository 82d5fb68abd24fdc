package modemsim

import (
	"math"
	"strconv"
	"strings"

	"cbd/pdu"
)

// A searchList is the value of +CSCB (TS 27.005 3.3.4). Codings are held as if
// they were channels, because the two lists have one syntax.
type searchList struct {
	refusing          bool // mode 1
	channels, codings pdu.Channels
}

// listRules is what a modem makes of +CSCB. The zero value replaces both lists on
// each write, has no limits, and takes an empty list of codings to mean all.
type listRules struct {
	appends           bool       // mode 0 adds to the lists, and mode 1 deletes from them
	editsCodings      bool       // the same, but mode 0 replaces the channels
	clearFirst        bool       // a list is refused unless the old one is empty
	bare0, bare1      bareEffect // of a mode with no lists
	emptyReadsAsMode1 bool
	readsAccepted     bool // the answer to a read is always in mode 0
	maxEntries        bool // 18 single channels or 8 ranges; more is an error
	// With these limits there are no ranges, what does not fit is dropped with an
	// OK, and an empty list of codings means none.
	maxChannels, maxCodings int
}

type bareEffect uint8

const (
	emptyLists bareEffect = iota // in the given mode, as the standard says
	changeNothing
	acceptNothing
	acceptEverything
	acceptAllCodings
)

func everyChannel() pdu.Channels { return pdu.Channels{{First: 0, Last: math.MaxUint16}} }
func everyCoding() pdu.Channels  { return pdu.Channels{{First: 0, Last: math.MaxUint8}} }

func (l searchList) acceptedChannels() pdu.Channels {
	if l.refusing {
		return everyChannel().Without(l.channels)
	}
	return l.channels
}

func (l searchList) acceptedCodings(rules listRules) pdu.Channels {
	if l.refusing || len(l.codings) == 0 && rules.maxCodings == 0 {
		return everyCoding().Without(l.codings)
	}
	return l.codings
}

// Channels returns the channels that +CSCB accepts.
func (m *Modem) Channels() pdu.Channels {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.list.acceptedChannels()
}

func (m *Modem) listCommand(c command) reply {
	switch c.form {
	case read:
		return m.readList()
	case test:
		return answer("+CSCB: (0,1)")
	case write:
		return m.writeList(c)
	default:
		return syntaxError()
	}
}

func (m *Modem) readList() reply {
	l, rules := m.list, m.traits.lists
	if l.refusing && rules.readsAccepted {
		l = searchList{channels: l.acceptedChannels()}
	}
	mode := 0
	if l.refusing || rules.emptyReadsAsMode1 && len(l.channels) == 0 {
		mode = 1
	}
	channels, codings := l.channels.String(), l.codings.String()
	if rules.maxChannels > 0 {
		channels = withoutRanges(l.channels)
		if codings != everyCoding().String() {
			codings = withoutRanges(l.codings)
		}
	}
	if m.quirks.brackets {
		return answer("+CSCB: %d,(%s),(%s)", mode, channels, codings)
	}
	return answer(`+CSCB: %d,"%s","%s"`, mode, m.charset.encode(channels), m.charset.encode(codings))
}

func withoutRanges(set pdu.Channels) string {
	var items []string
	for c := range set.All() {
		items = append(items, strconv.Itoa(int(c)))
	}
	return strings.Join(items, ",")
}

func (m *Modem) writeList(c command) reply {
	mode, modeOK := c.args.number(0, 1)
	channelText, channelsOK := m.stringArgument(c, 1)
	codingText, codingsOK := m.stringArgument(c, 2)
	channels, channelErr := pdu.ParseChannels(channelText)
	codings, codingErr := pdu.ParseChannels(codingText)
	if !modeOK || !channelsOK || !codingsOK || len(c.args) > 3 ||
		channelErr != nil || codingErr != nil || len(codings.Without(everyCoding())) > 0 {
		return syntaxError()
	}
	rules, given := m.traits.lists, searchList{refusing: mode == 1, channels: channels, codings: codings}
	switch {
	case len(c.args) == 1:
		m.list = rules.afterBareMode(m.list, given)
	case rules.clearFirst && len(m.list.channels) > 0:
		return smsNotAllowed.reply()
	case rules.maxChannels > 0 && !given.refusing:
		return m.appendSingly(channelText, codingText)
	default:
		next := rules.afterWrite(m.list, given)
		if rules.maxEntries && !fitsEntries(next.channels) {
			return smsMemoryFull.reply()
		}
		m.list = next
	}
	return reply{}
}

func (r listRules) afterBareMode(old, given searchList) searchList {
	effect := r.bare0
	if given.refusing {
		effect = r.bare1
	}
	switch effect {
	case changeNothing:
		return old
	case acceptNothing:
		return searchList{}
	case acceptEverything:
		return searchList{channels: everyChannel()}
	case acceptAllCodings:
		return searchList{channels: old.channels, codings: everyCoding()}
	default:
		return given
	}
}

func (r listRules) afterWrite(old, given searchList) searchList {
	switch {
	case !r.appends && !r.editsCodings:
		return given
	case given.refusing:
		return searchList{channels: old.channels.Without(given.channels), codings: old.codings.Without(given.codings)}
	case r.appends:
		given.channels = old.channels.Union(given.channels)
	}
	given.codings = old.codings.Union(given.codings)
	return given
}

// fitsEntries reports whether set fits where 18 single channels or 8 ranges do.
func fitsEntries(set pdu.Channels) bool {
	const room, single, span = 72, 72 / 18, 72 / 8
	used := 0
	for _, r := range set {
		used += min(span, single*(int(r.Last-r.First)+1))
	}
	return used <= room
}

// appendSingly adds to the lists of a modem that knows no range but "0-255".
func (m *Modem) appendSingly(channels, codings string) reply {
	allCodings := codings == everyCoding().String()
	if strings.Contains(channels, "-") || strings.Contains(codings, "-") && !allCodings {
		return syntaxError()
	}
	m.list.channels = fill(m.list.channels, channels, m.traits.lists.maxChannels)
	if allCodings {
		m.list.codings = everyCoding()
	} else {
		m.list.codings = fill(m.list.codings, codings, m.traits.lists.maxCodings)
	}
	return reply{}
}

// fill adds the items of a valid list to set, in the order given, while it has room.
func fill(set pdu.Channels, list string, room int) pdu.Channels {
	for item := range strings.SplitSeq(list, ",") {
		one, _ := pdu.ParseChannels(item)
		size := 0
		for range set.All() {
			size++
		}
		if size < room {
			set = set.Union(one)
		}
	}
	return set
}
