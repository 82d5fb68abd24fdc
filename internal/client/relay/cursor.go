package relay

import (
	"slices"

	"cbd/dbusapi"
	"cbd/engine"
)

// A cursor records what one destination has had. The zero value has had nothing.
type cursor struct {
	// After is the last ordinary message. Earliest and Latest span the times of them
	// all, so an id that is being used again shows by a time outside the span.
	After            engine.ID
	Earliest, Latest microseconds
	// Warnings are few, and must be neither lost nor sounded twice whatever ids and
	// clocks do, so each is listed for as long as the daemon holds it.
	Warnings []version `json:",omitempty"`
}

// advance records that m was delivered.
func (c *cursor) advance(m dbusapi.Message) {
	v := versionOf(m)
	switch {
	case isWarning(m):
		c.Warnings = append(slices.DeleteFunc(c.Warnings, func(w version) bool { return w.key == v.key }), v)
	case c.After == 0:
		c.After, c.Earliest, c.Latest = v.ID, v.Received, v.Received
	default:
		c.After, c.Earliest, c.Latest = v.ID, min(c.Earliest, v.Received), max(c.Latest, v.Received)
	}
}

// missed picks, from a listing by rising id, what is neither delivered nor queued.
func (c *cursor) missed(held, queued []dbusapi.Message) (missed []dbusapi.Message) {
	known := make(map[key]version)
	for _, v := range c.Warnings {
		known[v.key] = v
	}
	for _, m := range queued {
		known[keyOf(m)] = versionOf(m)
	}
	passed := false // all ordinary messages after a new one are new
	for _, m := range held {
		passed = passed || !isWarning(m) && !c.covers(keyOf(m))
		if v, had := known[keyOf(m)]; had && v.amendedBy(m) || !had && (isWarning(m) || passed) {
			missed = append(missed, m)
		}
	}
	return missed
}

func (c *cursor) covers(k key) bool {
	return k.ID <= c.After && k.Received >= c.Earliest && k.Received <= c.Latest
}

// prune forgets the warnings that the daemon no longer holds. If it holds none of
// them, it may only be waiting for its database, and they are kept.
func (c *cursor) prune(held []dbusapi.Message) {
	present := make(map[key]bool)
	for _, m := range held {
		present[keyOf(m)] = true
	}
	if slices.ContainsFunc(c.Warnings, func(v version) bool { return present[v.key] }) {
		c.Warnings = slices.DeleteFunc(c.Warnings, func(v version) bool { return !present[v.key] })
	}
}

// find returns the last delivered warning that fits, or nil.
func (c *cursor) find(fits func(key) bool) *version {
	for _, v := range slices.Backward(c.Warnings) {
		if fits(v.key) {
			return &v
		}
	}
	return nil
}

// delivery relates m to what the destination has had.
func (c *cursor) delivery(m dbusapi.Message) delivery {
	return delivery{
		Message: m,
		amends:  c.find(func(k key) bool { return k == keyOf(m) }),
		updates: c.find(func(k key) bool { return k.ID == m.Replaces }),
	}
}
