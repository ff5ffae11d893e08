// Benchmark prints how long plain stress, the scheduler alone and all of forepass take to
// find each fault that the project has. docs/performance.md gives the method.
//
//	go run -C benchmark .
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/forepass/forepass/benchmark/subjects"
	"github.com/forepass/forepass/benchmark/trial"
)

var (
	seeds   = flag.Int("seeds", 11, "the number of seeds for each median")
	limit   = flag.Duration("cap", 2*time.Second, "the time after which a seed is given up")
	pattern = flag.String("rows", "", "a regular expression for the names of the rows to measure")
	columns = flag.String("columns", "stress,scheduler,everything", "the columns to measure")
	cores   = flag.Int("cores", 2, "GOMAXPROCS of every trial")
	verbose = flag.Bool("v", false, "print each trial to standard error")
)

// methods are those of the columns, in order.
var methods = []trial.Method{trial.Stress, trial.Scheduler, trial.Everything}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal("benchmark: ", err)
	}
}

func run() error {
	if flag.NArg() > 0 || *seeds < 1 || *limit <= 0 || *cores < 1 {
		return errors.New("it takes only flags, and -seeds, -cap and -cores must be positive")
	}
	chosenSubjects, err := chooseSubjects(*pattern)
	if err != nil {
		return err
	}
	chosenMethods, err := chooseMethods(*columns)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "forepass-benchmark")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // the system will, some day
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	r := newRunner(ctx, dir, *cores)
	fmt.Printf("Medians of %d seeds, with a cap of %v. Stress runs on %d cores, and a search has one worker.\n\n",
		*seeds, *limit, *cores)
	fmt.Println(heading)
	var rows []row
	for _, s := range chosenSubjects {
		next := row{name: s.Name(), group: s.Group, medians: map[trial.Method]median{}}
		for _, method := range chosenMethods {
			next.medians[method], err = medianOf(*seeds, *limit, func(seed uint64) (trial.Outcome, error) {
				t := trial.Trial{Subject: s.Name(), Method: method, Seed: seed, Cap: *limit}
				outcome, err := r.run(s.Group, t)
				if *verbose {
					log.Printf("%s, %s, seed %d: %+v", t.Subject, method, seed, outcome)
				}
				return outcome, err
			})
			if err != nil {
				return fmt.Errorf("%s, %s: %w", s.Name(), method, err)
			}
		}
		fmt.Println(next)
		rows = append(rows, next)
	}
	fmt.Print(summary(rows))
	return nil
}

func chooseSubjects(pattern string) ([]subjects.Subject, error) {
	re, err := regexp.Compile(pattern)
	if err != nil {
		return nil, fmt.Errorf("-rows: %w", err)
	}
	chosen := slices.DeleteFunc(subjects.All(), func(s subjects.Subject) bool { return !re.MatchString(s.Name()) })
	if len(chosen) == 0 {
		return nil, fmt.Errorf("-rows: no name matches %q", pattern)
	}
	return chosen, nil
}

func chooseMethods(list string) ([]trial.Method, error) {
	var chosen []trial.Method
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(methods, trial.Method(name)) {
			return nil, fmt.Errorf("-columns: %q is not one of %v", name, methods)
		}
		chosen = append(chosen, trial.Method(name))
	}
	return chosen, nil
}
