// Package statefile writes the small files in which clients keep their place.
package statefile

import (
	"errors"
	"os"
	"path/filepath"
)

// Replace leaves either the old content or the new at path, even after a power cut.
// The directory must exist, and only one writer may use the path at a time.
func Replace(path string, content []byte) error {
	file, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
