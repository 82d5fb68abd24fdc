package daemon

import (
	"context"

	"cbd/engine"
	"cbd/internal/daemon/storage"
	"cbd/modem"
	"cbd/pdu"
	"cbd/persist"
	"cbd/sim"
)

// startKeeper gives a modem's card a goroutine of its own, since cards are slow.
func (d *daemon) startKeeper(ctx context.Context, v *device) {
	ctx, v.stopKeeper = context.WithCancel(ctx)
	report := func(status sim.Status) {
		d.post(func() {
			if d.devices[v.name] == v {
				d.takeCard(v, status)
			}
		})
	}
	undelivered := func(page pdu.Page) {
		d.post(func() { d.engine.Undelivered(engine.Download{Modem: v.engineName(), Page: page}) })
	}
	keeper := sim.NewKeeper(commander{d.pool, v.name}, ledger{d.storage}, report, undelivered)
	v.keeper = keeper
	d.workers.Go(func() { keeper.Run(ctx) })
}

func (d *daemon) takeCard(v *device, card sim.Status) {
	v.card, d.stale = card, true
	d.engine.SetCard(v.engineName(), engine.Card{
		ID: engine.CardID(card.ICCID), Home: card.Home, Operator: card.Operator, Written: card.Written,
		Download: card.Download, NoDownload: !d.Config.SIM.Download,
		IgnoreWarningsAtHome: card.IgnoreWarningsAtHome, IgnoreWarningsVisiting: card.IgnoreWarningsVisiting,
	})
}

func (v *device) rereadCard() {
	if v.keeper != nil && v.status.Commands {
		v.keeper.Refresh()
	}
}

// A commander is one modem of the pool, as package sim wants it.
type commander struct {
	pool *modem.Pool
	name modem.Name
}

func (c commander) Command(ctx context.Context, line string) ([]string, error) {
	return c.pool.Command(ctx, c.name, line)
}

// A ledger is the storage, as package sim wants it.
type ledger struct{ storage *storage.Storage }

func (l ledger) Claims(_ context.Context, card sim.ICCID) ([]sim.Claim, error) {
	stored, err := l.storage.Claims(engine.CardID(card))
	claims := make([]sim.Claim, len(stored))
	for i, c := range stored {
		claims[i] = sim.Claim(c)
	}
	return claims, err
}

func (l ledger) SetClaims(_ context.Context, card sim.ICCID, claims []sim.Claim) error {
	stored := make([]persist.Claim, len(claims))
	for i, c := range claims {
		stored[i] = persist.Claim(c)
	}
	return l.storage.SetClaims(engine.CardID(card), stored)
}
