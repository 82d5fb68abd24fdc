package power

import (
	"testing"
	"time"

	"cbd/engine"
)

func notice(kind engine.NoticeKind, id engine.ID, tone engine.Tone) []engine.Notice {
	summary := engine.Summary{ID: id, Kind: engine.KindWarning, Store: engine.StoreInbox}
	return []engine.Notice{{Kind: kind, Message: engine.Message{Summary: summary, Body: &engine.Body{Tone: tone}}}}
}

func announced(id engine.ID, tone engine.Tone) []engine.Notice {
	return notice(engine.MessageReceived, id, tone)
}

func acknowledged(id engine.ID) []engine.Notice {
	notices := notice(engine.MessageChanged, id, engine.ToneEmergency)
	notices[0].Message.Read, notices[0].Message.Body = true, nil
	return notices
}

func seconds(n int) engine.Uptime { return engine.Uptime(time.Duration(n) * time.Second) }

func TestH3HowLongTheDeviceStaysAwake(t *testing.T) {
	// The times are in seconds, and until is 0 where nothing is held any more.
	type step struct {
		now, due int
		notices  []engine.Notice
		until    int
	}
	ordinary := announced(1, engine.ToneNormal)
	ordinary[0].Message.Kind = engine.KindNormal
	for name, steps := range map[string][]step{
		"an emergency":        {{100, 0, announced(1, engine.ToneEmergency), 165}},
		"a warning tone":      {{100, 0, announced(1, engine.ToneWarning), 135}},
		"a test":              {{100, 0, announced(1, engine.ToneNormal), 110}},
		"a silent warning":    {{100, 0, announced(1, engine.ToneNone), 105}},
		"an ordinary message": {{100, 0, ordinary, 0}},
		"a repeat":            {{100, 0, notice(engine.WarningHeard, 1, engine.ToneEmergency), 0}},
		"a partial warning, until it is acknowledged": {
			{100, 115, nil, 120}, {110, 125, nil, 130}, {125, 0, announced(1, engine.ToneWarning), 160}, {130, 0, acknowledged(1), 0},
		},
		"a warning that turns out to be for elsewhere": {{100, 130, nil, 135}, {102, 0, nil, 0}},
		"a deleted warning": {
			{100, 0, announced(1, engine.ToneEmergency), 165}, {101, 0, notice(engine.MessageRemoved, 1, ""), 0},
		},
		"two warnings, of which one is acknowledged": {
			{100, 0, announced(1, engine.ToneWarning), 135}, {101, 0, announced(2, engine.ToneEmergency), 166}, {102, 0, acknowledged(2), 135},
		},
		"later pages, which neither shorten nor restart the tone": {
			{100, 0, announced(1, engine.ToneWarning), 135},
			{110, 0, notice(engine.MessageChanged, 1, engine.ToneWarning), 135},
			{200, 0, notice(engine.MessageChanged, 1, engine.ToneWarning), 205},
		},
		"a deadline that is hours away": {{100, 9000, nil, 225}},
		"a wait that is used up, until a warning is announced": {
			{100, 9000, nil, 225}, {300, 315, nil, 0}, {315, 400, announced(1, engine.ToneNone), 405},
		},
		"a wait that is used up, until a long rest": {
			{100, 115, nil, 120}, {110, 0, nil, 0}, {300, 315, nil, 0}, {310, 0, nil, 0}, {910, 925, nil, 930},
		},
	} {
		var p plan
		for i, s := range steps {
			p.track(seconds(s.now), seconds(s.due), s.notices)
			until := p.awakeUntil()
			if until <= seconds(s.now) {
				until = 0
			}
			if until != seconds(s.until) {
				t.Errorf("%s, step %d: awake until %v, want %d s", name, i+1, time.Duration(until), s.until)
			}
		}
	}
}

func TestH3AWarningThatNeverCompletesHoldsTheDeviceOnce(t *testing.T) {
	for name, due := range map[string]func(now int) int{
		"its deadline keeps moving": func(now int) int { return now + 15 },
		"its deadline comes and goes": func(now int) int {
			if now%60 < 15 {
				return now - now%60 + 15
			}
			return 0
		},
	} {
		var p plan
		var held time.Duration
		for now := 60; now < 24*60*60; now++ {
			if p.track(seconds(now), seconds(due(now)), nil); p.awakeUntil() > seconds(now) {
				held += time.Second
			}
		}
		if held == 0 || held > maxWait+showTime {
			t.Errorf("when %s, the device is held for %v in a day", name, held)
		}
	}
}

func TestH3NoToneIsCutShortInAFloodOfWarnings(t *testing.T) {
	var p plan
	const count = 100
	for id := engine.ID(1); id <= count; id++ {
		p.track(seconds(100), 0, announced(id, engine.ToneEmergency))
	}
	for id := engine.ID(2); id <= count; id++ {
		p.track(seconds(101), 0, acknowledged(id))
	}
	if until := p.awakeUntil(); until != seconds(165) {
		t.Errorf("awake until %v, although the first still sounds", time.Duration(until))
	}
}
