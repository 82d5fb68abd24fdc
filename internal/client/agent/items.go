package agent

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/agent/notify"
)

// maxItems bounds the messages held. Any that is let go returns through Pending.
const maxItems = 512

// An item is a message that is to be shown, and how far the user has got with it.
type item struct {
	dbusapi.Message
	key  notify.Key
	view view
	// link is the one that linkView shows.
	link int
	// busy says that the message is being saved or deleted.
	busy bool

	// owed says that the message is sounding, or waits its turn to. An attention
	// signal ends at until, whether or not its turn came.
	owed  bool
	until time.Time
	// held says that Phosh may be about to show the message, and shownByPhosh that it has.
	held, shownByPhosh bool
}

// A view is a step in dealing with a message.
type view int

const (
	promptView view = iota
	textView
	linkView
	deleteView
)

// keyOf names a message. Its id alone will not do, since ids start again with a new
// database. An immediate message takes the place of the last on its channel.
func keyOf(m dbusapi.Message) notify.Key {
	if m.Kind == engine.KindImmediate {
		return notify.Key(fmt.Sprintf("immediate/%d/%s", m.Channel, m.Modem))
	}
	return notify.Key(fmt.Sprintf("%d/%d/%d/%d", m.ID, m.Channel, m.Serial, m.Received.UnixMicro()))
}

// awaitsUser follows D9 and D10.
func awaitsUser(m dbusapi.Message) bool {
	return m.Kind == engine.KindImmediate || !m.Read && m.Store == engine.StoreInbox && m.Display != engine.DisplayBackground
}

func (i *item) isWarning() bool { return i.Kind == engine.KindWarning }

func (a *agent) find(key notify.Key) *item {
	if at := slices.IndexFunc(a.items, func(i *item) bool { return i.key == key }); at >= 0 {
		return a.items[at]
	}
	return nil
}

func (a *agent) dropIf(gone func(*item) bool) { a.items = slices.DeleteFunc(a.items, gone) }

// take adds, updates or drops a message. live says that it has only just arrived.
func (a *agent) take(m dbusapi.Message, live bool) {
	i := a.find(keyOf(m))
	switch {
	case !awaitsUser(m):
		a.dropIf(func(other *item) bool { return other == i })
		return
	case i == nil || i.ID != m.ID:
		a.dropIf(func(other *item) bool { return other == i })
		i = a.add(m, live)
	default:
		i.Message = m
	}
	if a.stageOf(i) == answered {
		a.acknowledge(i) // the daemon was away, or would not have it
	}
}

func (a *agent) add(m dbusapi.Message, live bool) *item {
	i := &item{Message: m, key: keyOf(m), view: textView}
	if m.Display == engine.DisplayPrompt {
		i.view = promptView
	}
	a.makeRoom()
	at, _ := slices.BinarySearchFunc(a.items, i, func(x, y *item) int { return cmp.Compare(x.ID, y.ID) })
	a.items = slices.Insert(a.items, at, i)
	if a.stageOf(i) == unheard && m.Kind != engine.KindImmediate && (!live || !a.holdForPhosh(i)) {
		a.announce(i)
	}
	return i
}

// makeRoom lets the oldest message go that is not in Pending, an ordinary one if it can.
func (a *agent) makeRoom() {
	for _, warnings := range []bool{false, true} {
		at := slices.IndexFunc(a.items, func(i *item) bool {
			return i.isWarning() == warnings && !slices.Contains(a.properties.Pending, i.ID)
		})
		if len(a.items) >= maxItems && at >= 0 {
			a.items = slices.Delete(a.items, at, at+1)
		}
	}
}

// entry names the message in the ledger.
func (i *item) entry() entryName {
	if i.Kind == engine.KindImmediate {
		return entryName(fmt.Sprintf("%s/%d", i.key, i.Received.UnixMicro()))
	}
	return entryName(i.key)
}

func (a *agent) stageOf(i *item) stage { return a.ledger.Stages[i.entry()] }

// waiting returns the messages that the user has yet to answer and that pass test, oldest first.
func (a *agent) waiting(test func(*item) bool) (items []*item) {
	for _, i := range a.items {
		if !i.held && !i.busy && a.stageOf(i) != answered && test(i) {
			items = append(items, i)
		}
	}
	return items
}

// byGravity orders warnings as Pending does.
func byGravity(x, y *item) int {
	levels := engine.AllLevels()
	return cmp.Or(cmp.Compare(slices.Index(levels, x.Level), slices.Index(levels, y.Level)), cmp.Compare(x.ID, y.ID))
}
