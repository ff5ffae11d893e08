package trace

import (
	"cmp"
	"math"
	"math/big"
	"reflect"
	"strconv"
	"strings"
)

// A Value is the content of a field, a key, or the result of an operation.
//
// The zero Value is null. Values are equal under == exactly when they mean the
// same: Float(1) == Int(1).
type Value struct {
	text string // a string, or the id that a reference names
	bits uint64 // a number, a boolean, or the sign of an infinity
	form form
	mark bool
}

// A form is a representation. Each number has one: the first that holds it.
type form uint8

const (
	formNull form = iota
	formBool
	formInt
	formUint
	formFloat
	formString
	formInf
	formRef
)

// Scalar is the set of Go types that [Of] converts.
type Scalar interface{ ~bool | cmp.Ordered }

// Of returns the Value of a Go boolean, number or string.
func Of[T Scalar](x T) Value {
	switch v := reflect.ValueOf(x); {
	case v.CanInt():
		return Int(v.Int())
	case v.CanUint():
		return Uint(v.Uint())
	case v.CanFloat():
		return Float(v.Float())
	case v.Kind() == reflect.Bool:
		return Bool(v.Bool())
	default:
		return String(v.String())
	}
}

// Bool returns a boolean.
func Bool(b bool) Value {
	if b {
		return Value{form: formBool, bits: 1}
	}
	return Value{form: formBool}
}

// Int returns a number.
func Int(n int64) Value { return Value{form: formInt, bits: uint64(n)} }

// Uint returns a number.
func Uint(n uint64) Value {
	if n <= math.MaxInt64 {
		return Int(int64(n))
	}
	return Value{form: formUint, bits: n}
}

// Float returns a number, or [Inf] for an infinite f. The format has no NaN, so
// NaN becomes null.
func Float(f float64) Value {
	switch {
	case math.IsNaN(f):
		return Value{}
	case math.IsInf(f, 0):
		return Inf(int(math.Copysign(1, f)))
	case f != math.Trunc(f) || f < -0x1p63 || f >= 0x1p64:
		return Value{form: formFloat, bits: math.Float64bits(f)}
	case f < 0:
		return Int(int64(f))
	default:
		return Uint(uint64(f))
	}
}

// String returns a string.
func String(s string) Value { return Value{form: formString, text: s} }

// Inf returns the key below all others if sign < 0, else the key above them.
func Inf(sign int) Value {
	if sign < 0 {
		return Value{form: formInf}
	}
	return Value{form: formInf, bits: 1}
}

// Ref returns a pointer to the object with the given id.
func Ref(id string) Value { return Value{form: formRef, text: id} }

// WithMark returns the pointer v, which may be null, with its mark set or
// cleared. It returns any other value unchanged.
func (v Value) WithMark(mark bool) Value {
	if v.IsPointer() {
		v.mark = mark
	}
	return v
}

// IsNull reports whether v is null, marked or not.
func (v Value) IsNull() bool { return v.form == formNull }

// IsPointer reports whether v is a reference or null.
func (v Value) IsPointer() bool { return v.form == formNull || v.form == formRef }

// IsKey reports whether v is a number, a string or an infinity.
func (v Value) IsKey() bool { return v.form >= formInt && v.form <= formInf }

// Marked reports whether v is a pointer that carries a mark.
func (v Value) Marked() bool { return v.mark }

// AsRef returns the id of the object that v points at.
func (v Value) AsRef() (id string, ok bool) {
	if v.form != formRef {
		return "", false
	}
	return v.text, true
}

// AsBool returns v if it is a boolean.
func (v Value) AsBool() (b, ok bool) { return v.form == formBool && v.bits != 0, v.form == formBool }

// AsString returns v if it is a string.
func (v Value) AsString() (s string, ok bool) {
	if v.form != formString {
		return "", false
	}
	return v.text, true
}

// AsInt returns v if it is an integer that fits an int64.
func (v Value) AsInt() (n int64, ok bool) {
	if v.form != formInt {
		return 0, false
	}
	return int64(v.bits), true
}

// AsFloat returns the float64 nearest to v if v is a number or an infinity.
func (v Value) AsFloat() (f float64, ok bool) {
	switch v.form {
	case formInt:
		return float64(int64(v.bits)), true
	case formUint:
		return float64(v.bits), true
	case formFloat:
		return math.Float64frombits(v.bits), true
	case formInf:
		return math.Inf(v.InfSign()), true
	default:
		return 0, false
	}
}

// InfSign returns -1 or 1 if v is an infinity, and 0 otherwise.
func (v Value) InfSign() int {
	if v.form != formInf {
		return 0
	}
	return int(v.bits)*2 - 1
}

// Compare orders two keys: numbers exactly, strings by bytes. Its result has
// no meaning unless both are keys, and the keys of one trace.
func (v Value) Compare(w Value) int {
	if v.form == formInt && w.form == formInt {
		return cmp.Compare(int64(v.bits), int64(w.bits))
	}
	return v.compareMixed(w)
}

func (v Value) compareMixed(w Value) int {
	if v.form == formInf || w.form == formInf {
		return cmp.Compare(v.InfSign(), w.InfSign())
	}
	if v.form == formString || w.form == formString {
		return strings.Compare(v.text, w.text)
	}
	a, _ := v.AsFloat()
	b, _ := w.AsFloat()
	if a != b || v == w {
		return cmp.Compare(a, b)
	}
	return v.exact().Cmp(w.exact())
}

func (v Value) exact() *big.Float {
	switch v.form {
	case formInt:
		return new(big.Float).SetInt64(int64(v.bits))
	case formUint:
		return new(big.Float).SetUint64(v.bits)
	default:
		return big.NewFloat(math.Float64frombits(v.bits))
	}
}

// String returns v as reports show it.
func (v Value) String() string {
	switch {
	case v.mark:
		return v.WithMark(false).String() + " (marked)"
	case v.form == formRef:
		return v.text
	case v.form == formString:
		return strconv.Quote(v.text)
	case v.InfSign() < 0:
		return "-inf"
	case v.InfSign() > 0:
		return "+inf"
	default:
		return string(appendValue(nil, v))
	}
}

// MarshalJSON returns v as a trace spells it.
func (v Value) MarshalJSON() ([]byte, error) { return appendValue(nil, v), nil }

// UnmarshalJSON reads a value as a trace spells it.
func (v *Value) UnmarshalJSON(data []byte) (err error) {
	*v, err = decodeValue(data)
	return err
}
