package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestADirectoryWithoutGoFilesMayImportWhatIsInternal(t *testing.T) {
	root := t.TempDir()
	if err := os.WriteFile(filepath.Join(root, "go.mod"), []byte("module example.com/m\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, tt := range []struct {
		dir, imported string
		want          bool
	}{
		{".", "example.com/m/internal/table", true},
		{"a/b", "example.com/m/a/internal", true},
		{"ab", "example.com/m/a/internal", false},
		{".", "example.com/m/internal/a/internal/b", false},
		{".", "example.com/other/table", true},
	} {
		importer, err := importPathOf(filepath.Join(root, tt.dir))
		if got := mayImport(importer, tt.imported); err != nil || got != tt.want {
			t.Errorf("%s in %s imports %s: got %t, %v", importer, tt.dir, tt.imported, got, err)
		}
	}
}
