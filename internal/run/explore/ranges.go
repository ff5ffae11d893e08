package explore

// This file shortens a long list of operations.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/workload"
)

const (
	shortestRange = 4  // operations that are written as one range
	mostRanges    = 24 // in a list that is given in full
	rangesAtEnds  = 4  // of a longer one
)

// foldOps returns the operations with each even progression as one range:
//
//	put(1, 101) put(2, 102) put(3, 103) put(4, 104) get(9)   is   put(1..4, 101..104) get(9)
//
// If that is still long, its middle is summed up in brackets.
func foldOps(ops []workload.Op) (words []string) {
	var ranges [][]workload.Op
	for len(ops) > 0 {
		n := progression(ops)
		ranges = append(ranges, ops[:n])
		ops = ops[n:]
	}
	for _, r := range ranges {
		words = append(words, formatRange(r))
	}
	if len(ranges) <= mostRanges {
		return words
	}
	from, to := rangesAtEnds, len(ranges)-rangesAtEnds
	return slices.Replace(words, from, to, strings.Fields(sumUp(slices.Concat(ranges[from:to]...)))...)
}

// progression returns the length of the range with which ops begin, which may be 1.
func progression(ops []workload.Op) int {
	stride := func(i int) [3]int {
		a, b := ops[i-1], ops[i]
		return [3]int{b.Key - a.Key, b.Old - a.Old, b.Value - a.Value}
	}
	n := 1
	for n < len(ops) && ops[n].Name == ops[0].Name && ops[n].Key != ops[0].Key && stride(n) == stride(1) {
		n++
	}
	if n < shortestRange {
		return 1
	}
	return n
}

func formatRange(ops []workload.Op) string {
	if len(ops) == 1 {
		return ops[0].String()
	}
	first, last := ops[0], ops[len(ops)-1]
	args := []string{formatSpan(first.Key, last.Key, len(ops))}
	for _, ends := range [][2]int{{first.Old, last.Old}, {first.Value, last.Value}} {
		if ends != [2]int{} {
			args = append(args, formatSpan(ends[0], ends[1], len(ops)))
		}
	}
	return first.Name + "(" + strings.Join(args, ", ") + ")"
}

// formatSpan writes n evenly spaced numbers.
func formatSpan(first, last, n int) string {
	if first == last {
		return fmt.Sprint(first)
	}
	stride := max(last-first, first-last) / (n - 1)
	if stride == 1 {
		return fmt.Sprintf("%d..%d", first, last)
	}
	return fmt.Sprintf("%d..%d by %d", first, last, stride)
}

// sumUp counts operations by name, as in "[200 put and 3 delete, on 190 keys from 1 to 288]".
func sumUp(ops []workload.Op) string {
	var names []string
	counts := map[string]int{}
	for _, op := range ops {
		if counts[op.Name] == 0 {
			names = append(names, op.Name)
		}
		counts[op.Name]++
	}
	for i, name := range names {
		names[i] = report.Number(counts[name]) + " " + name
	}
	keys := workload.Scenario{Setup: ops}.Keys()
	return fmt.Sprintf("[%s, on %s from %d to %d]", report.List(names, len(names)), report.Count(len(keys), "key"),
		keys[0], keys[len(keys)-1])
}
