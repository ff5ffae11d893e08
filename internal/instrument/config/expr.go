package config

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/text/yamlnode"
	"github.com/forepass/forepass/trace"
)

// An Expr says where in a Go value a field of the spec is. It is a constant, or
// a path with an optional test:
//
//	next.base    levels[*].forward    value.(*any)    flags & 2    state != 0
type Expr struct {
	Text     string       // as written
	Where    string       // file, line and column
	Constant *trace.Value // nil for a path
	Path     []Step
	Test     *Test // may be nil
}

// A Step is one part of a path. Exactly one of its members is set.
type Step struct {
	Field string
	Index *int
	Each  bool   // [*]
	Cast  string // the type T of .(*T)
}

// A Test makes a boolean of a word: whether its bits in Mask are Want, or with
// Differs whether they are not.
type Test struct {
	Mask, Want uint64
	Differs    bool
}

const identifier = `([\pL_][\pL\pN_]*)`

var (
	// exprSyntax captures a path, a mask, an operator and its operand.
	exprSyntax = regexp.MustCompile(`^([^\s&=!]+)\s*(?:&\s*(\w+))?\s*(?:(==|!=)\s*(\w+))?$`)
	// stepSyntax captures one of a field, an index, [*] and the type of a cast.
	stepSyntax = regexp.MustCompile(`^(?:\.` + identifier + `|\[(\d{1,6})\]|(\[\*\])|\.\(\*` + identifier + `\))`)

	constants = map[string]trace.Value{"true": trace.Bool(true), "false": trace.Bool(false), "nil": {}}
)

// parseExprs reads one expression, or a list of them.
func parseExprs(n yamlnode.Node) []*Expr {
	var exprs []*Expr
	for _, item := range n.Items() {
		exprs = append(exprs, parseExpr(item))
	}
	return exprs
}

func parseExpr(n yamlnode.Node) *Expr {
	e := &Expr{Text: strings.TrimSpace(n.Text()), Where: n.Where()}
	if v, ok := constants[e.Text]; ok {
		e.Constant = &v
		return e
	}
	var pathOK, testOK bool
	if m := exprSyntax.FindStringSubmatch(e.Text); m != nil {
		e.Path, pathOK = parsePath("." + m[1])
		e.Test, testOK = parseTest(m[2], m[3], m[4])
	}
	if !pathOK || !testOK {
		n.Errorf(`malformed expression %q: want a path such as "next.base", and perhaps a test such as "& 2" or "== 1"`,
			e.Text)
	}
	return e
}

func parsePath(text string) (path []Step, ok bool) {
	for text != "" {
		m := stepSyntax.FindStringSubmatch(text)
		if m == nil {
			return nil, false
		}
		step := Step{Field: m[1], Each: m[3] != "", Cast: m[4]}
		if i, err := strconv.Atoi(m[2]); err == nil {
			step.Index = &i
		}
		path = append(path, step)
		text = text[len(m[0]):]
	}
	return path, true
}

// parseTest returns nil if there is no test. A mask alone means "& mask != 0".
func parseTest(mask, op, operand string) (t *Test, ok bool) {
	if mask == "" && op == "" {
		return nil, true
	}
	t = &Test{Mask: math.MaxUint64, Differs: op != "=="}
	var maskErr, wantErr error
	if mask != "" {
		t.Mask, maskErr = strconv.ParseUint(mask, 0, 64)
	}
	switch operand {
	case "", "nil", "false":
		t.Want = 0
	case "true":
		t.Want = 1
	default:
		t.Want, wantErr = strconv.ParseUint(operand, 0, 64)
	}
	return t, maskErr == nil && wantErr == nil
}
