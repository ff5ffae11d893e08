package config

import (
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
	Text, Where string
	Constant    *trace.Value
	Path        []Step
	Test        *Test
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

var (
	exprSyntax = regexp.MustCompile(`^([^\s&=!]+)\s*(?:&\s*(\w+))?\s*(?:(==|!=)\s*(\w+))?$`)
	stepSyntax = regexp.MustCompile(`^(?:\.([\pL_][\pL\pN_]*)|\[(\d{1,6})\]|(\[\*\])|\.\(\*([\pL_][\pL\pN_]*)\))`)
	constants  = map[string]trace.Value{"true": trace.Bool(true), "false": trace.Bool(false), "nil": {}}
)

func expr(n yamlnode.Node) *Expr {
	e := &Expr{Text: strings.TrimSpace(n.Text()), Where: n.Where()}
	if v, ok := constants[e.Text]; ok {
		e.Constant = &v
		return e
	}
	m := exprSyntax.FindStringSubmatch(e.Text)
	if m == nil || !e.parsePath("."+m[1]) || !e.parseTest(m[2], m[3], m[4]) {
		n.Errorf(`malformed expression %q: want a path such as "next.base", and perhaps a test such as "& 2" or "== 1"`, e.Text)
	}
	return e
}

func (e *Expr) parsePath(text string) bool {
	for text != "" {
		m := stepSyntax.FindStringSubmatch(text)
		if m == nil {
			return false
		}
		step := Step{Field: m[1], Each: m[3] != "", Cast: m[4]}
		if i, err := strconv.Atoi(m[2]); err == nil {
			step.Index = &i
		}
		e.Path, text = append(e.Path, step), text[len(m[0]):]
	}
	return true
}

func (e *Expr) parseTest(mask, op, want string) bool {
	if mask == "" && op == "" {
		return true
	}
	e.Test = &Test{Mask: ^uint64(0), Differs: op != "=="}
	var maskErr, wantErr error
	if mask != "" {
		e.Test.Mask, maskErr = strconv.ParseUint(mask, 0, 64)
	}
	if want != "" && want != "nil" && want != "false" {
		e.Test.Want, wantErr = strconv.ParseUint(strings.Replace(want, "true", "1", 1), 0, 64)
	}
	return maskErr == nil && wantErr == nil
}
