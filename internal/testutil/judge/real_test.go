package judge_test

import (
	"path/filepath"
	"regexp"
	"testing"
)

// realPackages has the package that each module of examples/real is about.
var realPackages = []struct {
	example, path string
	inSample      bool
}{
	{"ctrie", "github.com/Workiva/go-datastructures/trie/ctrie", false},
	{"diode", "github.com/rs/zerolog/diode", true},
	{"expirable", "github.com/hashicorp/golang-lru/v2/expirable", true},
	{"fixedfifo", "github.com/enriquebris/goconcurrentqueue", false},
	{"haxmap", "github.com/alphadose/haxmap", true},
	{"otter", "github.com/maypok86/otter/v2", false},
	{"ringbuffer", "github.com/Workiva/go-datastructures/queue", false},
	{"skipmap", "github.com/bytedance/gopkg/collection/skipmap", false},
	{"skipset", "github.com/bytedance/gopkg/collection/skipset", false},
	{"skl", "github.com/dgraph-io/badger/v4/skl", false},
	{"ttlcache", "github.com/jellydator/ttlcache/v3", false},
	{"xsync2", "github.com/puzpuzpuz/xsync/v2", false},
	{"xsync4", "github.com/puzpuzpuz/xsync/v4", false},
}

var passed = regexp.MustCompile(`(?m)^--- PASS`)

func TestRealPackagesPassTheirOwnTests(t *testing.T) {
	skipUnlessReal(t)
	for _, pkg := range realPackages {
		t.Run(pkg.example, func(t *testing.T) {
			if !pkg.inSample && !*all {
				t.Skip("is not in the sample")
			}
			m := newModule(t, filepath.Join("../../../examples/real", pkg.example))
			m.mustGo("list", "-mod=mod", "-test", "-deps", pkg.path) // adds what its tests require
			out, err := m.goCommand("test", m.rewrite(pkg.path), "-vet=off", "-v", pkg.path)
			n := len(passed.FindAllString(out, -1))
			if err != nil || n == 0 {
				t.Fatalf("%v\n%s", err, out)
			}
			t.Logf("%d tests pass", n)
		})
	}
}
