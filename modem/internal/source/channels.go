package source

import (
	"cmp"
	"fmt"
	"slices"

	"cbd/internal/health"
	"cbd/pdu"
)

// CountChannels returns how many channels there are in all the ranges.
func CountChannels(channels pdu.Channels) int {
	n := 0
	for _, r := range channels {
		n += int(r.Last-r.First) + 1
	}
	return n
}

// MissingProblem says that a modem's list has no room for some channels.
func MissingProblem(missing pdu.Channels) Problem {
	return health.New(health.ChannelsMissing, Abridge(missing))
}

// Abridge keeps a list short enough for a sentence.
func Abridge(channels pdu.Channels) string {
	const shown = 20
	if len(channels) <= shown {
		return channels.String()
	}
	return fmt.Sprintf("%s and %d more", channels[:shown], CountChannels(channels[shown:]))
}

// Widen returns the smallest superset of channels that has at most n ranges.
func Widen(channels pdu.Channels, n int) pdu.Channels {
	if len(channels) <= n {
		return channels
	}
	gaps := pdu.Channels{{First: channels[0].First, Last: channels[len(channels)-1].Last}}.Without(channels)
	slices.SortStableFunc(gaps, func(a, b pdu.Range) int { return cmp.Compare(a.Last-a.First, b.Last-b.First) })
	return pdu.NewChannels(slices.Concat(channels, gaps[:len(channels)-n])...)
}
