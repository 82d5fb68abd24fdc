package menu

import (
	"bytes"
	"net/http"
	"time"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/melody"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
)

// sounds offers each of a message's EMS sounds (X5). Each is a link to a WAV file, which
// the script plays without leaving the page. None plays by itself.
func (v *visit) sounds(m dbusapi.Message) h.Node {
	var buttons []h.Node
	for i, s := range m.Sounds {
		if !melody.Playable(s) {
			continue
		}
		// Translators: A verb: to play a sound or a melody.
		label := "♪ " + v.words.Say("Play")
		if len(m.Sounds) > 1 {
			label += " " + web.Decimal(i+1)
		}
		buttons = append(buttons, link("sound?id="+web.Decimal(m.ID)+"&number="+web.Decimal(i), h.Class("button", "play"), h.Text(label)))
	}
	return h.If(len(buttons) > 0, h.El("p.sounds", buttons...))
}

func (v *visit) sendSound(w http.ResponseWriter) {
	var wave []byte
	err := v.attend(readTimeout, func() (err error) {
		wave, err = v.chosenSound()
		return err
	})
	if err != nil {
		v.fail(w, err, surroundings{})
		return
	}
	w.Header().Set("Content-Type", "audio/wav")
	http.ServeContent(w, v.request, "", time.Time{}, bytes.NewReader(wave))
}

func (v *visit) chosenSound() ([]byte, error) {
	m, err := v.chosenMessage()
	if err != nil {
		return nil, err
	}
	number, err := v.number("number", 16)
	if err != nil {
		return nil, err
	}
	if int(number) >= len(m.Sounds) || !melody.Playable(m.Sounds[number]) {
		return nil, engine.ErrNotFound.Because("the message has no such sound")
	}
	return melody.Wave(m.Sounds[number]), nil
}
