package library

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func file(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }

func source() fstest.MapFS {
	return fstest.MapFS{
		"go.mod":                 file("module " + Module + "\nrequire (\n a.org/used v1.0.0\n a.org/unused v1.0.0\n)\n"),
		"go.sum":                 file(""),
		"LICENSE":                file(""),
		"forepasstest/a.go":      file(`package forepasstest; import _ "` + Module + `/needed"`),
		"forepasstest/a_test.go": file(`package forepasstest; import _ "a.org/unused"`),
		"needed/b.go":            file(`package needed; import _ "a.org/used/part"`),
		"needed/data/page.html":  file(""),
		"needed/below/c.go":      file("package below"),
		"other/d.go":             file("package other"),
	}
}

func unpack(t *testing.T, files fs.FS, cache string) string {
	t.Helper()
	Source = files
	dir, err := Unpack(cache)
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestUnpackTakesOnlyWhatIsImported(t *testing.T) {
	dir := unpack(t, source(), t.TempDir())
	var got []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			got = append(got, name)
		}
		return err
	})
	want := []string{"LICENSE", "forepasstest/a.go", "go.mod", "go.sum", "needed/b.go", "needed/data/page.html"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	manifest, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
	if text := string(manifest); !strings.Contains(text, "a.org/used") || strings.Contains(text, "unused") {
		t.Errorf("go.mod is\n%s", text)
	}
}

func TestTheDirectoryDependsOnTheContent(t *testing.T) {
	cache := t.TempDir()
	changed := source()
	changed["needed/data/page.html"] = file("new")
	first, again, other := unpack(t, source(), cache), unpack(t, source(), cache), unpack(t, changed, cache)
	if first != again || first == other {
		t.Errorf("got %s, %s and %s", first, again, other)
	}
}
