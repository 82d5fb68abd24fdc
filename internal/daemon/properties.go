package daemon

import (
	"fmt"
	"maps"
	"slices"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/plain"
)

// states ranks the states of modems, the best first.
var states = []dbusapi.State{dbusapi.Listening, dbusapi.Off, dbusapi.Starting, dbusapi.Failed, dbusapi.NoModem}

var noModem = dbusapi.Fault{Code: "no-modem", Text: "No modem has been found, so no warning can be received."}

// refreshProperties brings d.properties up to date, and reports whether they may
// have changed. It makes new slices, since the publisher shares the old ones.
func (d *daemon) refreshProperties(reconfigured bool) bool {
	before := d.properties
	p := &d.properties
	if reconfigured {
		d.takeOverview(d.engine.Overview())
	}
	if full := d.engine.Usage().InboxFull; reconfigured || d.stale || full != d.inboxFull {
		p.State, p.Problems, d.inboxFull, d.stale = d.state(), d.problems(), full, false
		p.Reception = receptionOf(p)
		d.logNewProblems(before)
	}
	p.Pending = d.engine.Pending()
	return reconfigured || p.State != before.State ||
		!slices.Equal(p.Problems, before.Problems) || !slices.Equal(p.Pending, before.Pending)
}

func receptionOf(p *dbusapi.Properties) dbusapi.Reception {
	switch {
	case p.State != dbusapi.Listening:
		return dbusapi.ReceptionDeaf
	case len(p.Problems) > 0:
		return dbusapi.ReceptionImpaired
	default:
		return dbusapi.ReceptionOK
	}
}

func (d *daemon) logNewProblems(before dbusapi.Properties) {
	for _, problem := range d.properties.Problems {
		tooEarly := before.State == "" && problem.Code == noModem.Code // none has been looked for yet
		if !slices.Contains(before.Problems, problem) && !tooEarly {
			d.Log.Warn(problem.Text, "problem", problem.Code)
		}
	}
}

func (d *daemon) takeOverview(o engine.Overview) {
	p, s := &d.properties, o.Settings
	p.Active, p.Languages, p.Country = s.Active, s.Languages, o.Country
	p.ToneEnabled, p.ToneName, p.ToneVolume = s.ToneEnabled, s.ToneName, s.ToneVolume
	p.Levels, p.LockedLevels, p.LevelChannels = nil, nil, nil
	for _, l := range o.Levels {
		if l.On {
			p.Levels = append(p.Levels, l.Level)
		}
		if l.Locked {
			p.LockedLevels = append(p.LockedLevels, l.Level)
		}
		p.LevelChannels = append(p.LevelChannels, dbusapi.LevelChannels{Level: l.Level, Channels: l.Channels.String()})
	}
	d.barred = o.WarningsBarred
}

func (d *daemon) state() dbusapi.State {
	for _, state := range states {
		for _, v := range d.devices {
			if dbusapi.State(v.status.State) == state {
				return state
			}
		}
	}
	return dbusapi.NoModem
}

func (d *daemon) problems() []dbusapi.Problem {
	var faults []dbusapi.Fault
	if len(d.devices) == 0 {
		faults = append(faults, noModem)
	}
	for _, name := range slices.Sorted(maps.Keys(d.devices)) {
		v := d.devices[name]
		for _, f := range slices.Concat(v.faults(), d.cardFaults(v)) {
			if len(d.devices) > 1 {
				f.Text = fmt.Sprintf("%s: %s", name, f.Text)
			}
			faults = append(faults, f)
		}
	}
	var problems []dbusapi.Problem
	for _, f := range append(faults, d.storageFaults()...) {
		problems = append(problems, dbusapi.Problem{Code: f.Code, Text: plain.Line(f.Text)})
	}
	return problems
}

func (v *device) faults() (faults []dbusapi.Fault) {
	for _, p := range v.status.Problems {
		faults = append(faults, dbusapi.Fault(p))
	}
	return faults
}

func (d *daemon) cardFaults(v *device) (faults []dbusapi.Fault) {
	if !v.status.Commands {
		return nil // the modem's own problem explains these
	}
	for _, p := range v.card.Problems {
		faults = append(faults, dbusapi.Fault(p))
	}
	if slices.Contains(d.barred, v.engineName()) {
		faults = append(faults, dbusapi.Fault{
			Code: "warnings-barred",
			Text: "The card's operator has switched public warnings off on this network (EF_PWS), so none is received.",
			Fix:  "Ask the operator to change the card, or use another one.",
		})
	}
	return faults
}

func (d *daemon) storageFaults() (faults []dbusapi.Fault) {
	for _, f := range d.faults {
		faults = append(faults, dbusapi.Fault(f))
	}
	if d.stalls > 0 {
		faults = append(faults, dbusapi.Fault(slowDisk))
	}
	if d.engine.Usage().InboxFull {
		faults = append(faults, dbusapi.Fault{
			Code: "inbox-full", Text: "The inbox is full, so ordinary messages are being refused. Warnings still arrive.",
			Fix: "Delete some messages, or set inbox_pages or max_age in the configuration.",
		})
	}
	return faults
}
