package storage

import (
	"errors"
	"fmt"

	"cbd/internal/health"
	"cbd/persist"
)

// A Fault is something that impairs storage, and what to do about it.
type Fault = health.Problem

// faults describes why writing fails, if it does, and where a corrupt database
// went, if one did.
func faults(dir string, failure error, aside string) []Fault {
	var all []Fault
	switch {
	case errors.Is(failure, persist.ErrNewer):
		all = append(all, health.New(health.DatabaseNewer, failure.Error(), dir))
	case failure != nil:
		all = append(all, health.New(health.StorageFailing, fmt.Sprintf("The database in %s cannot be written (%v)", dir, failure)))
	}
	if aside != "" {
		all = append(all, health.New(health.DatabaseCorrupt, aside))
	}
	return all
}
