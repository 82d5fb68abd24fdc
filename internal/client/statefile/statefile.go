// Package statefile writes the small files in which clients keep their place.
package statefile

import (
	"errors"
	"os"
	"path/filepath"
)

// Replace leaves either the old content or the new at path, even after a power cut.
// The directory must exist. Writers may overlap, as when two kiosks share a
// directory, and the last one's content stays.
func Replace(path string, content []byte) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".new")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name()) // it is gone already if all went well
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
