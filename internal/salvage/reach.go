package salvage

import "slices"

// A content is the units of a message's pages, read in two ways. Lined up with the start
// of the line they are right up to the loss, and lined up with its end they are right
// after it. Elsewhere their bits are shifted, and they read as nonsense.
type content struct {
	alphabet
	fromStart, fromEnd []unit
	// startShifts and endShifts are the costs of each reading when it is shifted by some
	// digits. Where a reading is nonsense, one of its shifts is the text.
	startShifts, endShifts [][]cost
}

// believed returns how many units at the start, and how many at the end, are surely as sent.
func (c content) believed() (head, tail int) {
	start, end := c.costs(c.fromStart), c.costs(c.fromEnd)
	head = c.reach(start, slices.Concat(c.startShifts, [][]cost{end}))
	rivals := slices.Concat(c.endShifts, [][]cost{start})
	slices.Reverse(end)
	for _, costs := range rivals {
		slices.Reverse(costs)
	}
	return head, min(c.reach(end, rivals), max(len(start)-head-1, 0))
}

const unknownCost cost = -1

func (a alphabet) costs(units []unit) []cost {
	costs, before := make([]cost, len(units)), unit(' ')
	for i, u := range units {
		if costs[i] = unknownCost; u != unknown {
			costs[i], before = a.cost(before, u), u
		}
	}
	return costs
}

// reach returns how far a reading beats random bits and each of its rivals.
func (c content) reach(reading []cost, rivals [][]cost) int {
	random := cost(c.bits)
	if end := slices.Index(reading, unknownCost); end >= 0 {
		reading = reading[:end]
	}
	reach := c.lead(reading, func(int) cost { return random })
	for _, rival := range rivals {
		reach = min(reach, c.lead(reading, func(i int) cost {
			if rival[i] == unknownCost {
				return random
			}
			return rival[i]
		}))
	}
	return max(reach-1, 0) // the unit that the loss cuts through can be anything
}

// lead returns the first place where a reading's lead over a rival is within the margin
// of its greatest. The loss is likeliest at the greatest. The margin costs a word or two.
func (c content) lead(reading []cost, rival func(i int) cost) int {
	margin := cost(2 * c.bits)
	leads := make([]cost, len(reading)+1)
	for i, own := range reading {
		leads[i+1] = leads[i] + rival(i) - own
	}
	greatest := slices.Max(leads)
	return slices.IndexFunc(leads, func(lead cost) bool { return lead >= greatest-margin })
}

// endsInPadding reports whether the units from start to end have lost nothing but padding,
// given that those before head are believed.
func (c content) endsInPadding(start, head, end int) bool {
	const spoilt = 2 // units that the loss itself may have cut through
	if head-start < 2 || c.fromStart[head-1] != '\r' || c.fromStart[head-2] != '\r' {
		return false
	}
	others := 0
	for i := head; i < end; i++ {
		if u := c.fromStart[i]; u != '\r' && u != unknown && c.fromEnd[i] != '\r' {
			others++
		}
	}
	return others <= spoilt
}
