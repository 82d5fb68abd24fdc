package storage

import (
	"errors"
	"fmt"

	"cbd/persist"
)

// A Fault is something that impairs storage, and what to do about it.
type Fault struct{ Code, Text, Fix string }

// faults describes why writing fails, if it does, and where a corrupt database
// went, if one did.
func faults(dir string, failure error, aside string) []Fault {
	var all []Fault
	switch {
	case errors.Is(failure, persist.ErrNewer):
		all = append(all, Fault{
			"database-newer",
			fmt.Sprintf("Nothing is being stored, because %v. The file in %s is left untouched, and warnings are still announced.", failure, dir),
			"Install the newer version of cbd again, or give this one another --state-dir.",
		})
	case failure != nil:
		all = append(all, Fault{
			"storage-failing",
			fmt.Sprintf("The database in %s cannot be written (%v). Messages are still announced, and are kept in memory until it can.", dir, failure),
			"Free some space, make the directory writable for the daemon (see --state-dir), or stop the program that has locked the database.",
		})
	}
	if aside != "" {
		all = append(all, Fault{
			"database-corrupt",
			fmt.Sprintf("The database was corrupt and has been moved to %s. Its messages, and perhaps the settings, are not in the new one.", aside),
			"Check the settings and the disk. The sqlite3 program's .recover command may get messages back.",
		})
	}
	return all
}
