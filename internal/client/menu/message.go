package menu

import (
	"errors"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/current"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
)

func messagePage(id engine.ID) string { return "message?id=" + web.Decimal(id) }

func (v *visit) chosenMessage() (dbusapi.Message, error) {
	id, err := v.idField()
	if err != nil {
		return dbusapi.Message{}, err
	}
	return v.client.GetMessage(v.ctx, id)
}

// message offers no way to forward or reply, to a warning (W10) or anything else.
func (v *visit) message() (sheet, error) {
	m, err := v.chosenMessage()
	if err != nil {
		return sheet{}, err
	}
	return sheet{title: v.words.Title(m), tab: "messages", back: v.groupPage(m.Channel), content: h.Join(
		v.article(m),
		h.If(len(m.Links) > 0, section("messages.links", v.words.Say("Numbers and links"), v.links(m))),
		h.If(m.Store != engine.StoreNone, h.El("div.actions",
			link("delete?id="+web.Decimal(m.ID), h.Class("button", "danger"), h.Text(v.words.Say("Delete"))),
			h.If(m.Store == engine.StoreInbox, form("save", h.El("button.button.primary", h.Text(v.words.Say("Save"))))))),
	)}, nil
}

func (v *visit) article(m dbusapi.Message) h.Node {
	body := h.El("div.padded", web.Text(v.words, m), v.sounds(m),
		h.If(m.Kind == engine.KindData, h.El("p", h.Text(v.words.Say("Data for a program ({size} B)", web.Decimal(len(m.Payload))))), h.El("p.hint", h.Text(m.ContentType))),
		v.facts(m))
	if m.Kind == engine.KindWarning {
		return h.El("article", h.Class("card", web.WarningClass(v.words, m)), web.WarningHeading(v.words, m), body)
	}
	return h.El("article.card", body)
}

func (v *visit) facts(m dbusapi.Message) h.Node {
	return h.El("p.facts.hint",
		h.If(current.ClockIsSet(m.Received), h.El("span", h.Text(v.words.Say("Received {time}", v.when(m.Received))))),
		web.Caveats(v.words, m),
		h.If(m.Store == engine.StoreSaved, h.El("span.tag", h.Text(v.words.Say("Saved")))))
}

// confirmDeletion is a page of its own, so that no stray key deletes anything (D11).
func (v *visit) confirmDeletion() (sheet, error) {
	m, err := v.chosenMessage()
	if err != nil {
		return sheet{}, err
	}
	return sheet{title: v.words.Say("Delete this message?"), tab: "messages", back: messagePage(m.ID), content: h.Join(
		h.El("div.actions",
			link(messagePage(m.ID), h.Class("button"), h.Text(v.words.Say("Cancel"))),
			form("delete", h.El("button.button.danger.primary", h.Text(v.words.Say("Delete"))))),
		v.article(m),
	)}, nil
}

// acknowledge takes a message out of the user's way. One who may not tell the daemon
// must still be able to get past it.
func (v *visit) acknowledge() (engine.ID, error) {
	id, err := v.idField()
	if err != nil {
		return 0, err
	}
	err = v.client.Acknowledge(v.ctx, id)
	if err != nil && !errors.Is(err, engine.ErrNotFound) {
		v.catalogue.dismiss(id)
	}
	if errors.Is(err, dbusapi.ErrNotAuthorized) {
		return id, nil
	}
	return id, err
}

func (v *visit) dismiss() (string, error) {
	_, err := v.acknowledge()
	return stay, err
}

// read goes on to the message even if it could not be marked as read.
func (v *visit) read() (string, error) {
	id, err := v.acknowledge()
	if id == 0 {
		return stay, err
	}
	return messagePage(id), nil
}

func (v *visit) save() (string, error) {
	id, err := v.idField()
	if err == nil {
		id, err = v.client.Save(v.ctx, id)
	}
	return messagePage(id), err
}

func (v *visit) delete() (string, error) {
	m, err := v.chosenMessage()
	if err == nil {
		err = v.client.Delete(v.ctx, m.ID)
	}
	return v.groupPage(m.Channel), err
}
