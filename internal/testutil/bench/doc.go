// Package bench holds the benchmarks behind docs/performance.md. Each makes its
// traces with the built-in structures, and reports a ratio measured in one run.
package bench
