module example.com/ringbuffer

go 1.26.0

require (
	github.com/Workiva/go-datastructures v1.1.6
	github.com/forepass/forepass v0.0.0
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	github.com/anishathalye/porcupine v1.3.1 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/forepass/forepass => ../../..
