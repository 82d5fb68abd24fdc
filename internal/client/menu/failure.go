package menu

import (
	"context"
	"errors"
	"net/http"

	"cbd/dbusapi"
	"cbd/engine"
	"cbd/internal/client/follow"
	"cbd/internal/client/monitor"
	"cbd/internal/client/web"
	h "cbd/internal/client/web/markup"
)

// fail explains an error in words. The script looks for #error.
func (v *visit) fail(w http.ResponseWriter, err error, over surroundings) {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		v.health = monitor.Unreachable(monitor.Hung)
	case follow.Passing(err):
		v.health = monitor.Unreachable(monitor.Absent)
	default:
		status, reason := v.explain(err)
		v.frame(errorSheet(v.words.Say("That did not work"), reason, inEnglish(err.Error())), over).Write(w, status)
		return
	}
	verdict := web.VerdictOn(v.words, v.health)
	v.frame(errorSheet(verdict.Title, verdict.Reason), over).Write(w, http.StatusServiceUnavailable)
}

func errorSheet(title, reason string, details ...h.Node) sheet {
	return sheet{title: title, back: "./", content: h.El("div.notice", h.Attr("id", "error"), h.Attr("role", "alert"),
		web.IconImpaired.Node(), h.El("div", h.El("p.strong", h.Text(reason)), h.Join(details...)))}
}

// explain returns the HTTP status and the sentence for one of the daemon's refusals.
func (v *visit) explain(err error) (status int, reason string) {
	refusal := engine.ErrFailed
	errors.As(err, &refusal)
	switch refusal {
	case engine.ErrInvalidArgument:
		return http.StatusBadRequest, v.words.Say("That value is not possible.")
	case engine.ErrNotFound:
		return http.StatusNotFound, v.words.Say("That is no longer there.")
	case engine.ErrNotAllowed:
		return http.StatusForbidden, v.words.Say("That is not allowed.")
	case dbusapi.ErrNotAuthorized:
		return http.StatusForbidden, v.words.Say("You do not have permission for that.")
	case engine.ErrStorageFull:
		return http.StatusConflict, v.words.Say("There is no room. Delete a saved message first.")
	default:
		return http.StatusInternalServerError, v.words.Say("The receiver has a fault.")
	}
}
