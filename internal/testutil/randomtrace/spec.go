// Package randomtrace generates random specs and traces for property tests. The
// heaps have cycles, shared nodes, changed keys and ghosts: all that a faulty
// structure can produce.
package randomtrace

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Seed makes a package's property tests repeatable, and sets their number of
// cases, unless the command line says otherwise. Under -short there are a tenth
// as many. Call it from TestMain.
func Seed(m *testing.M, cases int) {
	if slices.ContainsFunc(os.Args, func(arg string) bool { return strings.HasPrefix(arg, "-test.short") }) {
		cases /= 10
	}
	flags := map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(cases), "rapid.nofailfile": "true"}
	for name, value := range flags {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// links are the pointer fields of generated objects.
var links = []string{"a", "b[0]", "b[1]"}

func pick[T any](t *rapid.T, from ...T) T { return rapid.SampledFrom(from).Draw(t, "pick") }

// oneIn reports true about once in n times, and shrinks to false.
func oneIn(t *rapid.T, n int) bool {
	// Rapid favours small numbers, which the multiplication spreads out.
	return int(rapid.Uint32().Draw(t, "chance")*2654435761>>16)%n == n-1
}

// Spec returns a random spec in YAML, with the traversals t0 and t1.
func Spec(t *rapid.T) string {
	var b strings.Builder
	b.WriteString("version: 1\nghosts: {ghost: key}\nextend:\n")
	first := relation(t, "key")
	fmt.Fprintf(&b, "  r0:\n%s  r1:\n%s", first, relation(t, "key"))
	fmt.Fprintf(&b, "  wider:\n%s%s", first, relation(t, "key", "other"))
	firstWithGhost := strings.Replace(first, "if: key", "if: ghost", 1)
	fmt.Fprintf(&b, "  with-ghost:\n%s", pick(t, firstWithGhost, relation(t, "key", "ghost")))
	b.WriteString("reach:\n")
	for _, r := range []string{"r0", "r1", "wider", "with-ghost"} {
		fmt.Fprintf(&b, "  %s: {root: root, along: %s}\n", r, r)
	}
	b.WriteString("traversals:\n")
	for i := range 2 {
		extend := fmt.Sprint("r", i)
		reach := pick(t, extend, extend, "r0", "wider", "with-ghost")
		scope := pick(t, "execution", "traversal")
		if reach == "with-ghost" {
			scope = "traversal"
		}
		fmt.Fprintf(&b, "  t%d: {extend: %s, reach: %s, scope: %s, base: %s, key: %s, fields: {%s}}\n",
			i, extend, reach, scope, pick(t, "traversal", "operation"), pick(t, "exact", "exact", "just-above"),
			pick(t, "", "flag: own-key", "flag: any-key", "flag: any-key, a: own-key", `"b[*]": any-key`))
	}
	return b.String()
}

// relation returns rules whose conditions test the given fields.
func relation(t *rapid.T, tested ...string) string {
	var b strings.Builder
	for range rapid.IntRange(1, 3).Draw(t, "rules") {
		cond := ""
		if !oneIn(t, 5) {
			cond = fmt.Sprintf("if: %s %s k, ", pick(t, tested...), pick(t, "<", ">", "<", ">", "<=", ">=", "==", "!="))
		}
		fmt.Fprintf(&b, "    - {from: key, %sto: %s}\n", cond, pick(t, "a", `"b[*]"`, `"b[0]"`, `"b[1]"`, `[a, "b[1]"]`))
	}
	fmt.Fprintf(&b, "    - {from: %s, follow: key}\n", pick(t, `[a, "b[*]"]`, `[a, "b[*]"]`, `[a, "b[0]"]`))
	if oneIn(t, 4) {
		fmt.Fprintf(&b, "    - {%s}\n", pick(t, `from: a, to: key`, `from: "b[1]", to: a`, `from: "b[1]", follow: a`))
	}
	return b.String()
}
