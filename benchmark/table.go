package main

// This file makes medians of trials, and a table of medians.

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forepass/forepass/benchmark/subjects"
	"github.com/forepass/forepass/benchmark/trial"
)

// A median is a time to a find. If it is capped, the time is the cap and so a lower bound.
type median struct {
	time   time.Duration
	capped bool
}

// medianOf tries seeds from 1 until their median is known. Of two in the middle it takes the lower.
func medianOf(seeds int, limit time.Duration, try func(seed uint64) (trial.Outcome, error)) (median, error) {
	var finds []time.Duration
	for seed := 1; seed <= seeds; seed++ {
		outcome, err := try(uint64(seed))
		if err != nil {
			return median{}, err
		}
		if outcome.Found != "" && outcome.Time <= limit {
			finds = append(finds, outcome.Time)
		}
		if misses := seed - len(finds); misses > seeds/2 {
			return median{limit, true}, nil
		}
	}
	slices.Sort(finds)
	return median{time: finds[(seeds-1)/2]}, nil
}

func (m median) String() string {
	if m.capped {
		return "> cap"
	}
	return rounded(m.time.Seconds() * 1000)
}

// rounded gives a positive number two significant digits, or all those before the point.
func rounded(x float64) string {
	const slack = 1.005 // so that what rounds up to a power of ten has its digits
	decimals := max(0, 1-int(math.Floor(math.Log10(x*slack))))
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// A ratio is a quotient of times. A cap makes it a bound, and caps on both sides unknown.
type ratio struct {
	value           float64
	atLeast, atMost bool
}

func (r ratio) isUnknown() bool { return r.atLeast && r.atMost }

func (r ratio) inverse() ratio { return ratio{1 / r.value, r.atMost, r.atLeast} }

func (r ratio) String() string {
	switch {
	case r.isUnknown():
		return "unknown"
	case r.atLeast:
		return "> " + rounded(r.value)
	case r.atMost:
		return "< " + rounded(r.value)
	default:
		return rounded(r.value)
	}
}

// geometricMean needs at least one ratio.
func geometricMean(ratios []ratio) ratio {
	mean := ratio{value: 1}
	for _, r := range ratios {
		mean.value *= math.Pow(r.value, 1/float64(len(ratios)))
		mean.atLeast = mean.atLeast || r.atLeast
		mean.atMost = mean.atMost || r.atMost
	}
	return mean
}

const heading = "| fault | stress, ms | scheduler, ms | everything, ms | scheduler / everything |\n|---|--:|--:|--:|--:|"

// A row has the medians of one subject, by the methods that were measured.
type row struct {
	name    string
	group   subjects.Group
	medians map[trial.Method]median
}

// gain returns the time of the scheduler alone over that of everything, if both were measured.
func (r row) gain() (ratio, bool) {
	alone, hasAlone := r.medians[trial.Scheduler]
	all, hasAll := r.medians[trial.Everything]
	return ratio{float64(alone.time) / float64(all.time), alone.capped, all.capped}, hasAlone && hasAll
}

func (r row) String() string {
	cells := make([]string, len(methods)+1)
	for i, method := range methods {
		if m, ok := r.medians[method]; ok {
			cells[i] = m.String()
		}
	}
	if gain, ok := r.gain(); ok {
		cells[len(methods)] = gain.String()
	}
	return fmt.Sprintf("| `%s` | %s |", r.name, strings.Join(cells, " | "))
}

// summary returns the lines that go below the rows.
func summary(rows []row) string {
	var planted []ratio
	var worst ratio
	var worstName string
	for _, r := range rows {
		gain, ok := r.gain()
		if ok && r.group == subjects.Faults {
			planted = append(planted, gain)
		}
		if ok && !gain.isUnknown() && gain.inverse().value > worst.value {
			worst = gain.inverse()
			worstName = r.name
		}
	}
	var b strings.Builder
	if len(planted) > 0 {
		fmt.Fprintf(&b, "\nScheduler / everything, as a geometric mean of %d rows of `faults`: %v.\n", len(planted), geometricMean(planted))
	}
	if worstName != "" {
		fmt.Fprintf(&b, "\nEverything / scheduler, at its worst: %v, on `%s`.\n", worst, worstName)
	}
	return b.String()
}
