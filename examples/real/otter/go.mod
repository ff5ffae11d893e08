module example.com/otter

go 1.26.0

require (
	github.com/forepass/forepass v0.0.0
	github.com/maypok86/otter/v2 v2.4.0
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	github.com/anishathalye/porcupine v1.3.1 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/forepass/forepass => ../../..
