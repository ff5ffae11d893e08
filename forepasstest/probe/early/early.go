// Package early is imported by the code that forepass test generates, and must be by
// no other, since it links only with -checklinkname=0. It makes the runtime's hashes the
// same in every process.
//
// That must happen before any map is made. Go initialises first the package with the
// least path of those whose imports are done. Every instrumented package imports this one.
// The others either have a greater path, or wait for the runtime, which has, or make no map.
package early

import "github.com/forepass/forepass/internal/instrument/hashkey"

func init() { hashkey.Fix(keys()) }
