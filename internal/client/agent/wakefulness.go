package agent

import (
	"context"

	"cbd/internal/client/agent/awake"
)

// wakeScreen lights the screen for a new warning. An earlier one's time ends with it.
func (a *agent) wakeScreen() {
	a.releaseScreen()
	ctx, release := context.WithCancel(a.ctx)
	a.stopWaking = release
	underPhosh := a.server.Phosh
	go func() {
		if err := awake.KeepScreen(ctx, underPhosh); err != nil && ctx.Err() == nil {
			a.Log.Warn("cannot wake the screen", "error", err)
		}
	}()
}

func (a *agent) releaseScreen() {
	if a.stopWaking != nil {
		a.stopWaking()
		a.stopWaking = nil
	}
}

// stayAwake keeps the device from sleeping until ctx ends (H3). The daemon holds it too,
// but cannot know of speech, of reminders, or of a sound that starts late.
func (a *agent) stayAwake(ctx context.Context) {
	if err := awake.KeepDevice(ctx); err != nil {
		a.Log.Debug("cannot keep the device awake", "error", err)
	}
}
