// Package safefile replaces files so that a crash or a full disk never leaves half of one.
package safefile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Replace gives path what write produces. If anything fails, an earlier file is
// left as it was. The new file keeps the old one's mode, and a link is written through.
func Replace(path string, write func(io.Writer) error) error {
	target := followLink(path)
	draft, err := createBeside(target)
	if err != nil {
		return blame(path, draft, err)
	}
	defer os.Remove(draft.Name())
	if old, err := os.Stat(target); err == nil {
		_ = draft.Chmod(old.Mode()) // not every file system has modes
	}
	buffered := bufio.NewWriterSize(draft, 1<<16)
	if err = write(buffered); err == nil {
		err = cmp.Or(buffered.Flush(), draft.Sync())
	}
	if err = cmp.Or(err, draft.Close()); err == nil {
		err = os.Rename(draft.Name(), target)
	}
	return blame(path, draft, err)
}

// Write is Replace for content that is already in memory.
func Write(path string, content []byte) error {
	return Replace(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Check returns the error that Replace would meet first, and changes nothing.
// Call it before long work whose result goes to path.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return &fs.PathError{Op: "write", Path: path, Err: errors.New("is a folder")}
	}
	draft, err := createBeside(followLink(path))
	if err == nil {
		err = cmp.Or(draft.Close(), os.Remove(draft.Name()))
	}
	return blame(path, draft, err)
}

func followLink(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// createBeside makes the draft in the same folder, as a rename cannot cross file systems.
func createBeside(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), draftPrefix(path)+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// draftPrefix has a hash of the file's name, since the name itself may be as long as a name can be.
func draftPrefix(path string) string {
	return fmt.Sprintf(".draft-%08x-", crc32.ChecksumIEEE([]byte(filepath.Base(path))))
}

// Tidy removes the drafts of a file that killed processes have left. A Replace that is under way then fails.
func Tidy(path string) {
	target := followLink(path)
	entries, _ := os.ReadDir(filepath.Dir(target)) // drafts that stay only take room
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix(target)) {
			_ = os.Remove(filepath.Join(filepath.Dir(target), entry.Name()))
		}
	}
}

// blame puts the user's path in place of the draft's, which would mean nothing to them.
func blame(path string, draft *os.File, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok && (draft == nil || failed.Path == draft.Name()) {
		return &fs.PathError{Op: "write", Path: path, Err: failed.Err}
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: failed.Err}
	}
	return err
}
