package explore

import (
	"math/rand/v2"

	"github.com/forepass/forepass/internal/run/workload"
)

// seeded gives the scenario of the job with a number a seed for its constructor or body.
//
// Some are left with none. A mapping knows the keys by hashes that it learned beforehand,
// a scenario that a person wrote is to run as written, and an exhaustive search counts
// the schedules of one program.
func (s *search) seeded(scenario workload.Scenario, n int) workload.Scenario {
	mapped := s.Unmapped != nil
	written := s.Scenario != nil && !s.Body
	if s.Code != nil && !mapped && !written && s.Strategy != Exhaustive {
		scenario.Seed = rand.NewPCG(s.Seed, uint64(n)).Uint64() >> 32
	}
	return scenario
}
