// Package atomicfile replaces files so that a crash or a full disk leaves
// either the old contents or the new, never a mixture.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

const temporarySuffix = ".firn-tmp"

// Write replaces the file at path with what fill writes. The writer is
// buffered and remembers its first error, so fill need not check each write.
func Write(path string, fill func(io.Writer) error) error {
	if err := replace(path, fill); err != nil {
		// The temporary file's name would only confuse.
		var pathError *fs.PathError
		var linkError *os.LinkError
		if errors.As(err, &pathError) && strings.HasSuffix(pathError.Path, temporarySuffix) {
			err = pathError.Err
		} else if errors.As(err, &linkError) {
			err = linkError.Err
		}
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// WriteBytes replaces the file at path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// RemoveLeftovers deletes the temporary files that a killed process left in
// dir. No other process may be writing there.
func RemoveLeftovers(dir string) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), temporarySuffix) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}

func replace(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return errors.New("it exists and is not a regular file")
	}
	dir := filepath.Dir(path)
	temporary := filepath.Join(dir, fmt.Sprintf(".%016x%s", rand.Uint64(), temporarySuffix))
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if exists {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err = fillAndClose(file, fill); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
		return err
	}
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // some file systems cannot sync a folder
		_ = folder.Close()
	}
	return nil
}

func fillAndClose(file *os.File, fill func(io.Writer) error) error {
	defer file.Close()
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err := fill(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}
