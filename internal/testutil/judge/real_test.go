package judge_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// realPackages has the package that each module of examples/real is about.
var realPackages = []struct {
	example, path string
	inSample      bool
}{
	{"ctrie", "github.com/Workiva/go-datastructures/trie/ctrie", false},
	{"diode", "github.com/rs/zerolog/diode", true},
	{"expirable", "github.com/hashicorp/golang-lru/v2/expirable", false},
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

var (
	passed = regexp.MustCompile(`(?m)^--- PASS`)
	failed = regexp.MustCompile(`(?m)^--- FAIL: (\w+)`)
	// ranToEnd matches what a test binary prints last, unless it crashes or times out.
	ranToEnd = regexp.MustCompile(`(?m)^(PASS|FAIL)$`)
)

func TestRealPackagesPassTheirOwnTests(t *testing.T) {
	skipUnlessReal(t)
	for _, pkg := range realPackages {
		t.Run(pkg.example, func(t *testing.T) {
			if !pkg.inSample && !*all {
				t.Skip("is not in the sample")
			}
			m := newModule(t, filepath.Join("../../../examples/real", pkg.example))
			m.mustGo("list", "-mod=mod", "-test", "-deps", pkg.path) // adds what its tests require
			t.Logf("%d tests pass", passOwnTests(m, pkg.path))
		})
	}
}

// passOwnTests returns the number of a package's tests, all of which must pass rewritten.
// Some race against the real clock, so one that fails is given further tries.
func passOwnTests(m module, pkg string) (n int) {
	m.t.Helper()
	const mostTries = 4
	rewritten := m.rewrite(pkg)
	pattern := "."
	for try := 1; ; try++ {
		out, err := m.goCommand("test", rewritten, "-vet=off", "-v", "-run", pattern, pkg)
		n += len(passed.FindAllString(out, -1))
		if err == nil && n > 0 {
			return n
		}
		var names []string
		for _, failure := range failed.FindAllStringSubmatch(out, -1) {
			names = append(names, failure[1])
		}
		if names == nil || !ranToEnd.MatchString(out) || try == mostTries {
			m.t.Fatalf("%v\n%s", err, out)
		}
		m.t.Logf("try %d failed: %s", try, strings.Join(names, " "))
		pattern = "^(" + strings.Join(names, "|") + ")$"
	}
}
