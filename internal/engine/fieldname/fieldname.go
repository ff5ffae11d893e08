// Package fieldname takes apart the names of indexed fields, such as "next[2]".
package fieldname

import (
	"cmp"
	"strconv"
	"strings"
)

// Split splits "next[2]" into "next" and 2. The index of a field that has none
// is -1.
func Split(field string) (name string, index int) {
	open := strings.LastIndexByte(field, '[')
	if open < 0 || !strings.HasSuffix(field, "]") {
		return field, -1
	}
	n, err := strconv.ParseUint(field[open+1:len(field)-1], 10, 31)
	if err != nil {
		return field, -1
	}
	return field[:open], int(n)
}

// Compare orders fields by name and then by index, so that next[2] comes before
// next[10].
func Compare(a, b string) int {
	aName, aIndex := Split(a)
	bName, bIndex := Split(b)
	return cmp.Or(strings.Compare(aName, bName), cmp.Compare(aIndex, bIndex), strings.Compare(a, b))
}
