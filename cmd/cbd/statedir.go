package main

import (
	"fmt"
	"os"
	"path/filepath"

	"cbd/dbusapi"
)

// userStateDir returns where a user's own programs keep their state. It follows the
// XDG base directory specification, which ignores relative paths.
func userStateDir() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "cbd"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("there is nowhere to keep state: %w", err)
	}
	return filepath.Abs(filepath.Join(home, ".local", "state", "cbd"))
}

// defaultStateDir returns the system's state directory on the system bus and for a
// user with no home, and otherwise the user's.
func defaultStateDir(bus dbusapi.Bus) string {
	dir, err := userStateDir()
	if bus == "system" || err != nil {
		return systemStateDir
	}
	return dir
}
