package engine

import (
	"cmp"
	"slices"

	"cbd/engine/internal/moment"
)

// maxWarnings is how many warnings are kept before the oldest goes (M4).
const maxWarnings = 10000

// Pages is an amount of storage, counted in pages.
type Pages uint32

// Usage says how full the stores are. Warnings take up no pages (M4).
type Usage struct {
	Inbox, Saved Pages
	Warnings     uint32
	// InboxFull and SavedFull say that the store has refused a message, and that
	// nothing has left it since.
	InboxFull, SavedFull bool
}

// stores is the catalogue of stored messages.
type stores struct {
	messages []*Summary // by rising id
	queue    queue
	usage    Usage
	expireAt Uptime
}

// Usage returns how full the stores are.
func (e *Engine) Usage() Usage { return e.stores.usage }

func (s *stores) search(id ID) (int, bool) {
	return slices.BinarySearchFunc(s.messages, id, func(m *Summary, id ID) int { return cmp.Compare(m.ID, id) })
}

// find returns the stored message with that id, or nil.
func (s *stores) find(id ID) *Summary {
	if i, found := s.search(id); found {
		return s.messages[i]
	}
	return nil
}

func (s *stores) restore(messages []*Summary) {
	for _, m := range messages {
		s.insert(m)
	}
}

func (s *stores) insert(m *Summary) {
	i, _ := s.search(m.ID)
	s.messages = slices.Insert(s.messages, i, m)
	s.queue.add(m)
	if m.Kind == KindWarning {
		s.usage.Warnings++
	} else {
		used, _ := s.space(m.Store)
		*used += m.Size
	}
}

func (s *stores) delete(m *Summary) {
	i, _ := s.search(m.ID)
	s.messages = slices.Delete(s.messages, i, i+1)
	s.queue.remove(m)
	if m.Kind == KindWarning {
		s.usage.Warnings--
	} else {
		used, full := s.space(m.Store)
		*used, *full = *used-m.Size, false
	}
}

func (s *stores) space(store Store) (used *Pages, full *bool) {
	if store == StoreSaved {
		return &s.usage.Saved, &s.usage.SavedFull
	}
	return &s.usage.Inbox, &s.usage.InboxFull
}

// fits reports whether a store can take size more pages once freed have gone. The
// first refusal since there was room is announced (M3).
func (e *Engine) fits(store Store, limit, size, freed Pages) bool {
	used, full := e.stores.space(store)
	if uint64(*used-freed)+uint64(size) <= uint64(limit) {
		return true
	}
	if !*full {
		*full = true
		e.notify(Notice{Kind: StorageFull, Store: store})
	}
	return false
}

// inboxTakes reports whether the inbox can take a message in place of outdated,
// which may be nil.
func (e *Engine) inboxTakes(size Pages, outdated *Summary) bool {
	var freed Pages
	if outdated != nil {
		freed = outdated.Size
	}
	return e.fits(StoreInbox, e.config.InboxLimit, size, freed)
}

// store adds a new message to the inbox.
func (e *Engine) store(m *Message) {
	if m.Kind == KindWarning && e.stores.usage.Warnings >= maxWarnings {
		e.dropOldestWarning()
	}
	summary, stored := m.Summary, *m
	e.stores.insert(&summary)
	put(&e.ready.Write.Messages, m.ID, &stored)
	if e.mayExpire(&summary) {
		e.stores.expireAt = moment.Earlier(e.stores.expireAt, moment.After(m.Received, e.config.MaxAge))
	}
}

// dropOldestWarning removes the oldest unsaved test, or failing that the oldest
// unsaved warning (M4).
func (e *Engine) dropOldestWarning() {
	var oldest *Summary
	for _, m := range e.stores.messages {
		if m.Kind != KindWarning || m.Store != StoreInbox {
			continue
		}
		if m.Level.isTest() {
			oldest = m
			break
		}
		oldest = cmp.Or(oldest, m)
	}
	if oldest != nil {
		e.remove(oldest, Expired)
	}
}

// change replaces a stored message.
func (e *Engine) change(m *Summary, to Summary, body *Body) {
	usage := e.stores.usage
	e.stores.delete(m)
	e.stores.insert(&to)
	if to.Store == m.Store { // no room was made
		e.stores.usage = usage
	}
	changed := e.present(to, body)
	put(&e.ready.Write.Messages, m.ID, &changed)
	e.notify(Notice{Kind: MessageChanged, Message: changed})
}

func (e *Engine) remove(m *Summary, reason Reason) {
	e.stores.delete(m)
	put(&e.ready.Write.Messages, m.ID, nil)
	e.ready.Write.LastID = e.lastID
	e.notifyRemoved(*m, reason)
}

func (e *Engine) notifyRemoved(m Summary, reason Reason) {
	e.notify(Notice{Kind: MessageRemoved, Message: Message{Summary: m}, Reason: reason})
}

func (e *Engine) mayExpire(m *Summary) bool {
	return e.config.MaxAge > 0 && m.Store == StoreInbox && m.Kind != KindWarning
}

// expire removes the ordinary messages that have been in the inbox for MaxAge.
func (e *Engine) expire(now Time) {
	if e.config.MaxAge == 0 {
		return
	}
	e.stores.expireAt = 0
	for _, m := range slices.Clone(e.stores.messages) {
		if !e.mayExpire(m) {
			continue
		}
		if age, _ := moment.Age(now, m.Received); age >= e.config.MaxAge {
			e.remove(m, Expired)
		} else {
			e.stores.expireAt = moment.Earlier(e.stores.expireAt, moment.After(now, e.config.MaxAge-age))
		}
	}
}
