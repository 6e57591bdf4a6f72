package replay

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Save writes the file whole or not at all, and never over one that exists.
func (f File) Save(path string) error {
	text, err := f.Encode()
	if err != nil {
		return err
	}
	draft, err := writeDraft(path, text)
	if err == nil {
		defer os.Remove(draft)
		err = publish(draft, path)
	}
	return explain(path, err)
}

// CanSave returns the error that [File.Save] would give for the path, so that a
// caller can learn it before a long run.
func CanSave(path string) error {
	draft, err := writeDraft(path, nil)
	if err == nil {
		err = os.Remove(draft)
	}
	return explain(path, err)
}

// writeDraft writes a hidden file beside the path, if that is free.
func writeDraft(path string, text []byte) (draft string, err error) {
	if path == "" {
		return "", errors.New("the file name is empty")
	}
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return "", cmp.Or(err, fs.ErrExist)
	}
	draft = filepath.Join(filepath.Dir(path), ".smplab-"+rand.Text())
	out, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", err
	}
	_, err = out.Write(text)
	if err = cmp.Or(err, out.Sync(), out.Close()); err != nil {
		_ = os.Remove(draft) // the first error is the one to tell
	}
	return draft, err
}

// publish gives the draft its name. Unlike a rename, a link fails if that has been taken meanwhile.
func publish(draft, path string) error {
	if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// This file system has no links, so claim the name first.
	claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = cmp.Or(claim.Close(), os.Rename(draft, path)); err != nil {
		_ = os.Remove(path) // the first error is the one to tell
	}
	return err
}

func explain(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrExist):
		return fmt.Errorf("%s exists, and a replay is never saved over anything; remove it, or give another name", path)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: there is no folder %s; make it first", path, filepath.Dir(path))
	}
	return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
