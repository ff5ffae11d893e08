package outfile_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/text/outfile"
)

// oldFile returns the path of a private file that is alone in its directory.
func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report")
	if err := os.WriteFile(path, []byte("the old content"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantAlone(t *testing.T, path, content string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != content {
		t.Errorf("the file holds %q, %v; want %q", got, err, content)
	}
	if files, err := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the directory holds %v, %v", files, err)
	}
}

func TestAFailureLeavesTheOldFile(t *testing.T) {
	path := oldFile(t)
	failure := errors.New("no more")
	err := outfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, failure)
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	wantAlone(t, path, "the old content")
}

func TestLinksAndPermissionsStay(t *testing.T) {
	path := oldFile(t)
	link := filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	before, err := os.Stat(path)
	if err := errors.Join(err, outfile.WriteBytes(link, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	wantAlone(t, path, "new")
	if after, err := os.Stat(path); err != nil || after.Mode() != before.Mode() {
		t.Errorf("the mode was %v, and the file is now %+v, %v", before.Mode(), after, err)
	}
}

func TestAnErrorNamesTheFileThatWasAskedFor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "report")
	err := outfile.WriteBytes(path, nil)
	if !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), "writing "+path+":") {
		t.Errorf("got %v", err)
	}
}

func TestAModuleIsWrittenWholeAndOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "cache", "module")
	failure := errors.New("no more")
	write := func(content string, result error) error {
		return outfile.WriteModule(dir, func(temp string) error {
			return errors.Join(os.WriteFile(filepath.Join(temp, "go.mod"), []byte(content), 0o666), result)
		})
	}
	if err := write("half", failure); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	if err := errors.Join(write("first", nil), write("second", nil)); err != nil {
		t.Fatal(err)
	}
	wantAlone(t, filepath.Join(dir, "go.mod"), "first")
}
