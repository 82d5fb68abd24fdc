package agent

import (
	"cmp"
	"fmt"
	"time"

	"cbd/engine"
	"cbd/internal/client/agent/notify"
	"cbd/internal/client/agent/sound"
	"cbd/internal/plain"
)

// The actions. Phosh's lock screen shows those, and the text beside those, that the
// desktop entry lists in X-Phosh-Lockscreen-Actions: actSilence.
const (
	actSilence notify.ActionName = "silence"
	actShow    notify.ActionName = "show"
	actOK      notify.ActionName = "ok"
	actSave    notify.ActionName = "save"
	actDelete  notify.ActionName = "delete"
	actConfirm notify.ActionName = "confirm-delete"
	actBack    notify.ActionName = "back"
	actLinks   notify.ActionName = "links"
	actNext    notify.ActionName = "next"
	actCall    notify.ActionName = "call"
	actText    notify.ActionName = "text"
	actOpen    notify.ActionName = "open"
	actDial    notify.ActionName = "dial"
	actMenu    notify.ActionName = "menu"
)

// lineLength is about what fits in a summary on a phone.
const lineLength = 40

func button(name notify.ActionName, label string) notify.Action {
	return notify.Action{Name: name, Label: label}
}

// menuTap lets the user read what the server cuts short.
func menuTap() notify.Action { return button(notify.Default, "Open "+appName) }

// noteFor returns a message's note. None has more than three buttons, which is all that
// GNOME shows or a phone has room for.
func (a *agent) noteFor(i *item) notify.Note {
	n := notify.Note{Key: i.key, Summary: title(i), Icon: "mail-unread", Urgency: notify.Normal}
	view := i.view
	if a.locked {
		view = min(view, textView)
	}
	switch view {
	case promptView:
		// The number keeps dunst from stacking two prompts as one.
		n.Body = []notify.Span{{Text: fmt.Sprintf("Message %d has arrived.", i.ID)}}
		if a.server.Owner != "" && !a.server.Actions {
			n.Body[0].Text += " Read it in " + appName + "."
		}
		n.Actions = []notify.Action{button(notify.Default, "Show"), button(actShow, "Show"), button(actOK, "Not now")}
	case textView:
		n.Body, n.Image, n.Actions = body(i.Message), pictures(i.Pictures), append(textActions(i), menuTap())
	case linkView:
		n.Body, n.Actions = linkPage(i)
	case deleteView:
		// The button that confirms is not where the one that led here was.
		n.Body = append([]notify.Span{{Text: "Delete this message?\n", Bold: true}}, body(i.Message)...)
		n.Actions = []notify.Action{button(actConfirm, "Delete for good"), button(actBack, "Keep")}
	}
	a.dress(&n, i, view)
	return n
}

// dress adapts a note to the kind of message, and to the lock.
func (a *agent) dress(n *notify.Note, i *item, view view) {
	switch {
	case i.isWarning():
		n.Icon, n.Urgency, n.Category = "dialog-warning", notify.Critical, "x-phosh-cellbroadcast."+string(i.Level)
		n.Edition = a.unlocks // Phosh has no banner for what came while it was locked (W3)
		if view == textView {
			n.Body = append(n.Body, notify.Span{Text: footer(i), Italic: true})
		}
	case i.Kind == engine.KindImmediate:
		n.Icon, n.Urgency = "network-cellular", notify.Low
		if line := plain.Line(i.Text); view == textView && line != "" && len([]rune(line)) <= lineLength && len(i.Formats) == 0 {
			n.Summary, n.Body = line, nil // D9
		}
	}
	if i.shownByPhosh { // the note is only there for its actions
		n.Urgency, n.Category = notify.Low, ""
	}
	if a.locked { // D12
		if n.Actions = nil; i.isWarning() {
			n.Actions = []notify.Action{button(actSilence, "Silence")}
		}
	}
}

func title(i *item) string {
	title := cmp.Or(plain.Line(i.Label), fmt.Sprintf("Channel %d", i.Channel))
	if i.isWarning() && i.Replaces != 0 {
		return title + " (update)"
	}
	return title
}

// footer dates a warning, which may have waited long for its reader.
func footer(i *item) (text string) {
	if i.Partial {
		text = "\nPart of this warning has not arrived."
	}
	if i.Received.After(time.Unix(0, 0).AddDate(1, 0, 0)) { // the clock was set
		text += "\nReceived " + i.Received.Local().Format("2 Jan, 15:04")
	}
	return text
}

func textActions(i *item) []notify.Action {
	var links []notify.Action
	if len(i.Links) > 0 {
		links = []notify.Action{button(actLinks, linksLabel(i.Links))}
	}
	ok, keeping := button(actOK, "OK"), []notify.Action{button(actSave, "Save"), button(actDelete, "Delete…")}
	switch {
	case i.Kind == engine.KindImmediate: // D9
		return links
	case i.owed && sound.Limit(i.Tone) > 0:
		return append([]notify.Action{button(actSilence, "Silence"), ok}, links...)
	case links != nil:
		return append(links, keeping...)
	default:
		return append([]notify.Action{ok}, keeping...)
	}
}
